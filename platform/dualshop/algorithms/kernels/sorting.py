"""Sort the members of a population."""

import numpy as np
from numpy.typing import NDArray

from dualshop.algorithms.kernels.jit import jit
from dualshop.algorithms.kernels.population import Rows, copy


@jit(allocates=True)
def sort_rows(rows: Rows, keys: NDArray[np.float64]) -> None:
    """Sort `rows` by `keys[row, 0]` and then `keys[row, 1]`. Ties keep their order."""
    _merge_sort(rows, np.empty(len(rows), np.int64), keys)


@jit
def _merge_sort(rows: Rows, spare: Rows, keys: NDArray[np.float64]) -> None:
    count, width = len(rows), 1
    while width < count:
        copy(rows, spare)
        for left in range(0, count - width, 2 * width):
            middle = right = left + width
            end, place = min(middle + width, count), left
            while left < middle and right < end:
                a, b = np.uint64(spare[left]), np.uint64(spare[right])
                # & and | rather than "and" and "or": the CPU cannot predict these.
                tied = keys[b, 0] == keys[a, 0]
                overtakes = (keys[b, 0] < keys[a, 0]) | (tied & (keys[b, 1] < keys[a, 1]))
                rows[place] = b if overtakes else a
                right += overtakes
                left += 1 - overtakes
                place += 1
            # What remains of the right half is in its place already.
            for rest in range(middle - left):
                rows[place + rest] = spare[left + rest]
        width *= 2
