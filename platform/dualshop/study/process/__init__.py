"""The child processes that host Ray and MLflow: their line, their settings and their secrets."""
