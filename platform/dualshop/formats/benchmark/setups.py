"""Setup matrices after the jobs: for each machine, from each operation to each operation."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dualshop.formats.benchmark.dialects import Walk
from dualshop.formats.benchmark.modes import whole_at
from dualshop.formats.benchmark.numbers import Misfit
from dualshop.shop import limits
from dualshop.shop.instance import Instance
from dualshop.shop.rules import Changeover, Rules
from dualshop.shop.times import exact, plain


def take_setups(walk: Walk) -> None:
    """Take the numbers after the jobs as matrices, if they have that size or that shape."""
    left, size = len(walk.values) - walk.position, walk.machines * walk.operations**2
    ends = walk.numbers.filled_ends
    lengths = np.diff(ends[ends >= walk.position])
    if walk.operations < 2 or not left:
        return
    if left == size:
        walk.setups = walk.position
        times = walk.numbers.values[walk.position :]
        for at in walk.position + np.flatnonzero(_is_no_time(times))[:1]:
            raise Misfit(
                at,
                f"a setup time is {walk.numbers.show(at)}. Write 0 or more, with at most "
                f"{limits.MAX_DECIMALS} decimals.",
            )
        walk.position = len(walk.values)
    elif len(lengths) > 2 and (lengths == walk.operations).mean() > 0.6:
        walk.setups = walk.position
        odd = np.flatnonzero(lengths != walk.operations)
        raise Misfit(
            walk.position + walk.operations * int(odd[0]) if len(odd) else len(walk.values),
            f"setup times follow the jobs, and need {walk.operations} rows of {walk.operations} "
            f"for each of the {walk.machines} machines. That makes {size:,} numbers, but there "
            f"are {left:,}. Complete or remove them.",
        )


def _is_no_time(times: NDArray[np.float64]) -> NDArray[np.bool_]:
    return (times < 0) | (times > limits.MAX_TICKS) | ~whole_at(times, 10**limits.MAX_DECIMALS)


def with_setups(shop: Instance, walk: Walk) -> Instance:
    """Make each operation a family. Only pairs that can meet on a machine get a changeover."""
    count = shop.num_operations
    matrices = walk.numbers.values[walk.setups :].reshape(-1, count, count)
    jobs, numbers = shop.operation_job.tolist(), shop.operation_number.tolist()
    names = [f"{shop.jobs[job]}-{number}" for job, number in zip(jobs, numbers, strict=True)]
    rows: list[Changeover] = []
    for index, (machine, matrix) in enumerate(zip(shop.machines, matrices, strict=True)):
        here = np.isin(np.arange(count), shop.mode_operation[shop.mode_machine == index])
        pairs = np.argwhere(np.outer(here, here) & (matrix != 0) & ~np.eye(count, dtype=bool))
        limits.check_count("changeovers", len(rows) + len(pairs), limits.MAX_CHANGEOVERS)
        rows += [
            Changeover(machine, names[source], names[target], exact(plain(time)))
            for (source, target), time in zip(
                pairs.tolist(), matrix[*pairs.T].tolist(), strict=True
            )
        ]
    rules = Rules(changeovers=tuple(rows), families=tuple(sorted(names)))
    return replace(shop, operation_family=np.argsort(np.argsort(names)), rules=rules)
