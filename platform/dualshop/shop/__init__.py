"""The shop itself: instances, schedules, the checker, bounds and generators."""
