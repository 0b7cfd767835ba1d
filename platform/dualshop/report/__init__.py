"""A study for a researcher: its analysis, as tables, figures and a page."""
