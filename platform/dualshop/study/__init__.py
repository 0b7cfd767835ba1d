"""From a job file to tasks, Ray, Parquet and MLflow."""
