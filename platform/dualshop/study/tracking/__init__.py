"""MLflow as a view of the stored study: each pass logs whatever differs, so any can be repeated."""
