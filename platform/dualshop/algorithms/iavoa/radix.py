"""Sort position values without comparing them.

An *entry* is a value's bits, arranged to rise with the value, above a 32-bit load that rides along.
"""

import numpy as np
from numpy.typing import NDArray

from dualshop.algorithms.kernels.jit import jit

Entries = NDArray[np.uint64]

_SIGN = 1 << 31
# Up to here, insertion costs less than setting up the buckets.
_FEW = 32


@jit(inline=True)
def make_entry(value: np.float32, load: int) -> np.uint64:
    pattern = np.float32(value + np.float32(0)).view(np.int32)  # + 0 turns -0.0 into 0.0
    key = np.uint32(pattern ^ ((pattern >> 31) | _SIGN))
    return np.uint64(key) << np.uint64(32) | np.uint64(load)


@jit(inline=True)
def entry_value(entry: np.uint64) -> np.float32:
    key = np.int32(entry >> np.uint64(32))
    return np.int32(key ^ ((~key >> 31) | _SIGN)).view(np.float32)


@jit(inline=True)
def entry_load(entry: np.uint64) -> np.uint32:
    return np.uint32(entry)


@jit
def sort_entries(entries: Entries, spare: Entries, counts: NDArray[np.uint32]) -> None:
    """Sort by value, a byte at a time. Ties keep their order. `counts` has room for 4 × 256."""
    if len(entries) <= _FEW:
        _insertion_sort(entries)
        return
    for index in range(4 * 256):
        counts[index] = 0
    for entry in entries:
        for byte in range(4):
            counts[_bucket(entry, byte)] += 1
    # Counts become first places. Two 32-bit sums share each 64-bit addition.
    pairs = counts.view(np.uint64)
    low = high = np.uint64(0)
    for digit in range(256):
        pairs[2 * digit], low = low, low + pairs[2 * digit]
        pairs[2 * digit + 1], high = high, high + pairs[2 * digit + 1]
    spare = spare[: len(entries)]
    _distribute(entries, spare, counts, 0)
    _distribute(spare, entries, counts, 1)
    _distribute(entries, spare, counts, 2)
    _distribute(spare, entries, counts, 3)


@jit(inline=True)
def _distribute(source: Entries, target: Entries, places: NDArray[np.uint32], byte: int) -> None:
    for entry in source:
        bucket = _bucket(entry, byte)
        place = places[bucket]
        target[place] = entry
        places[bucket] = place + 1


@jit(inline=True)
def _bucket(entry: np.uint64, byte: int) -> np.uint64:
    digit = (entry >> np.uint64(32 + 8 * byte)) & np.uint64(255)
    return np.uint64(4) * digit + np.uint64(byte)


@jit(inline=True)
def _insertion_sort(entries: Entries) -> None:
    for place in range(1, len(entries)):
        entry = entries[place]
        while place and entries[place - 1] >> np.uint64(32) > entry >> np.uint64(32):
            entries[place] = entries[place - 1]
            place -= 1
        entries[place] = entry
