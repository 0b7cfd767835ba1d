"""Any table as people keep it: its header, its columns, and its numbers and dates."""
