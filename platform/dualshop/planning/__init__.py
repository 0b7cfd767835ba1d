"""One shop for a planner: the plan, on the terminal, as a workbook and as a page."""
