"""A shop as a planner keeps it: orders, routings, machines, skills, hours and changeovers."""
