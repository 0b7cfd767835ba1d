"""From a job file to the definition of a study, and its tasks."""
