"""Position vectors and the order of operations that they stand for."""

import numpy as np

from dualshop.algorithms.iavoa.flock import Flock, Positions, Scratch
from dualshop.algorithms.iavoa.moves import random_position
from dualshop.algorithms.iavoa.radix import entry_load, entry_value, make_entry, sort_entries
from dualshop.algorithms.kernels.jit import jit
from dualshop.algorithms.kernels.population import Genes, Rows, copy
from dualshop.algorithms.kernels.rng import Rng
from dualshop.algorithms.kernels.start import Choices, two_places


@jit
def start_positions(choices: Choices, flock: Flock, rows: Rows, scratch: Scratch, rng: Rng) -> None:
    """Draw a value per slot, and give each slot the one whose rank is its operation's number."""
    entries, operations = scratch.entries, scratch.operations[2]
    for row in rows:
        for index in range(len(entries)):
            value = np.float32(random_position(float(choices.num_jobs), rng))
            entries[index] = make_entry(value, 0)
        sort_entries(entries, scratch.spare, scratch.counts)
        number_operations(choices, flock.order[row], scratch.upcoming, operations)
        for slot, operation in enumerate(operations):
            flock.positions[row, slot] = entry_value(entries[operation])


@jit
def number_operations(choices: Choices, order: Genes, upcoming: Genes, operations: Genes) -> None:
    """Fill in the operation that each slot of `order` stands for."""
    copy(choices.first_operation[:-1], upcoming)
    for slot in range(len(order)):
        job = order[slot]
        operation = upcoming[job]
        operations[slot], upcoming[job] = operation, operation + 1


@jit
def update_order(
    choices: Choices,
    own_order: Genes,
    theta: np.float32,
    leader: Flock,
    leader_operations: Genes,
    child: Flock,
    scratch: Scratch,
) -> None:
    """Put the operations whose moved value is above `theta` first, and then the leader's others.

    `child.positions` comes in as the moved vector, one value for each slot of `own_order`.
    """
    order, positions = child.order, child.positions
    entries, taken, upcoming = scratch.entries, scratch.taken, scratch.upcoming
    copy(choices.first_operation[:-1], upcoming)
    for slot in range(len(order)):
        entries[slot] = make_entry(positions[slot], own_order[slot])
    # Always write, and advance or not: a branch here could not be predicted.
    place = np.uint64(0)
    for slot in range(len(order)):
        job, above = own_order[slot], positions[slot] > theta
        operation = upcoming[job]
        taken[operation], upcoming[job] = above, operation + 1
        entries[place] = entries[slot]
        place += np.uint64(above)
    first = entries[:place]
    sort_entries(first, scratch.spare, scratch.counts)
    for slot in range(len(first)):
        order[slot], positions[slot] = entry_load(first[slot]), entry_value(first[slot])
    source = np.uint64(0)
    while place < np.uint64(len(order)):
        order[place], positions[place] = leader.order[source], leader.positions[source]
        place += np.uint64(taken[leader_operations[source]] ^ 1)
        source += np.uint64(1)


@jit
def is_stuck(positions: Positions, bound: float, most_equal: int) -> bool:
    """Whether more than `most_equal` values are equal, or all lie on a bound."""
    edge = np.float32(bound)
    inside = np.int32(0)
    for slot in range(len(positions)):
        inside = np.int32(inside + (abs(positions[slot]) < edge))
    if not inside:
        return True
    # Sorted, so many equal values would cover one of these ranks. Halving an interval around each
    # takes a few passes in vector registers, far less than a sort.
    for rank in range(most_equal, len(positions), most_equal + 1):
        low, high = np.float32(-2 * edge), edge
        up_to_low, up_to_high = 0, len(positions)
        while up_to_high - up_to_low > most_equal:
            middle = np.float32((low + high) / 2)
            if not low < middle < high:
                return True
            count = _count_up_to(positions, middle)
            if count > rank:
                high, up_to_high = middle, count
            else:
                low, up_to_low = middle, count
    return False


@jit
def search_neighbourhood(child: Flock, swaps: int, bound: float, rng: Rng) -> None:
    """Swap two slots of the order and redraw their position values, `swaps` times."""
    for _ in range(swaps):
        a, b = two_places(len(child.order), rng)
        child.order[a], child.order[b] = child.order[b], child.order[a]
        child.positions[a] = random_position(bound, rng)
        child.positions[b] = random_position(bound, rng)


@jit(inline=True)
def _count_up_to(positions: Positions, value: np.float32) -> np.int32:
    count = np.int32(0)
    for slot in range(len(positions)):
        count = np.int32(count + (positions[slot] <= value))
    return count
