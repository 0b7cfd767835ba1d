"""The settings that keep Ray and MLflow from calling home. They must precede either import."""

import os
import site
import sys

_NO_REPORTS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled",
    # Under `uv run` Ray would build a new environment for its processes, or hang.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
}


def offline_environment(without: str | tuple[()] = ()) -> dict[str, str]:
    """The environment for a process that imports Ray or MLflow, and finds the modules we find.

    Variables whose names start with `without` are left out.
    """
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith(without)},
        **_NO_REPORTS,
        "PYTHONPATH": os.pathsep.join(os.path.realpath(entry) for entry in sys.path),
        "PYTHONUSERBASE": site.getuserbase(),
    }
