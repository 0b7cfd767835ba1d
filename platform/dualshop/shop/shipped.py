"""Where the built-in jobs and instances are."""

from pathlib import Path
from typing import Literal


def shipped_folder(name: Literal["jobs", "instances"]) -> Path:
    """Return the folder inside an installed wheel, or at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "shipped" / name
    return installed if installed.is_dir() else package.parents[1] / name
