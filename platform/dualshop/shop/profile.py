"""A shop in a few figures: its size, its flexibility and its bottleneck."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.bounds import explain_bound
from dualshop.shop.instance import Instance
from dualshop.shop.times import from_ticks


class Spread(NamedTuple):
    least: int | float
    mean: float
    most: int | float


class Load(NamedTuple):
    """The work of a machine or worker if each operation is shared evenly among those who can do it.

    `tied` is the part that no other can take over.
    """

    name: str
    shared: float
    tied: float


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Times are in the user's unit. What concerns workers is None in a shop without them."""

    operations_per_job: Spread
    machines_per_operation: Spread
    workers_per_operation: Spread | None
    processing_time: Spread
    busiest_machine: Load
    busiest_worker: Load | None
    lower_bound: int | float
    lower_bound_cause: str


def profile_shop(shop: Instance) -> Profile:
    """Measure a shop."""
    machine_choices, busiest_machine = _measure(shop, shop.machines, shop.mode_machine)
    worker_choices, busiest_worker = (
        _measure(shop, shop.workers, shop.mode_worker) if shop.workers else (None, None)
    )
    bound = explain_bound(shop)
    return Profile(
        operations_per_job=_spread(np.diff(shop.first_operation)),
        machines_per_operation=machine_choices,
        workers_per_operation=worker_choices,
        processing_time=_spread(shop.mode_time, shop.scale),
        busiest_machine=busiest_machine,
        busiest_worker=busiest_worker,
        lower_bound=from_ticks(bound.ticks, shop.scale),
        lower_bound_cause=bound.cause,
    )


def _measure(
    shop: Instance, names: tuple[str, ...], of_mode: NDArray[np.int32]
) -> tuple[Spread, Load]:
    """Count each operation's choices among machines or workers, and find the busiest of them."""
    pairs, pair_of_mode = np.unique(shop.mode_operation * len(names) + of_mode, return_inverse=True)
    quickest = np.full(len(pairs), np.inf)
    np.minimum.at(quickest, pair_of_mode, shop.mode_time / shop.scale)
    operation, resource = np.divmod(pairs, len(names))
    choices = np.bincount(operation)
    shared = np.bincount(resource, quickest / choices[operation])
    busiest = int(shared.argmax())
    tied = quickest[(resource == busiest) & (choices[operation] == 1)].sum()
    return _spread(choices), Load(names[busiest], float(shared[busiest]), float(tied))


def _spread(values: NDArray[np.int64], scale: int = 1) -> Spread:
    least, most = (from_ticks(int(value), scale) for value in (values.min(), values.max()))
    return Spread(least, float(values.mean()) / scale, most)
