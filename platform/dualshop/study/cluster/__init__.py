"""From tasks to outcomes, on Ray."""
