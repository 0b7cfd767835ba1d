"""Experiments and schedules for job shops where every operation needs a machine and a worker.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dualshop.algorithms.result import Result
    from dualshop.shop.errors import InputError
    from dualshop.shop.instance import Instance
    from dualshop.shop.schedule import Assignment, Schedule
    from dualshop.study.record import Study

__version__ = "0.1.0"

# Loaded on first use, so that importing dualshop costs nothing.
_HOMES = {
    "Assignment": "shop.schedule",
    "InputError": "shop.errors",
    "Instance": "shop.instance",
    "Result": "algorithms.result",
    "Schedule": "shop.schedule",
    "Study": "study.record",
}

__all__ = [
    "Assignment",
    "InputError",
    "Instance",
    "Result",
    "Schedule",
    "Study",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dualshop' has no attribute {name!r}")
    return getattr(import_module(f"dualshop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
