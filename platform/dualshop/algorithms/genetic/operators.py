"""Selection, crossover and mutation."""

import numpy as np
from numpy.typing import NDArray

from dualshop.algorithms.kernels.jit import jit
from dualshop.algorithms.kernels.population import Genes, Individuals, Rows, copy
from dualshop.algorithms.kernels.rng import Rng, bits, shuffle, uniform
from dualshop.algorithms.kernels.start import Choices, random_mode, two_places

Coins = NDArray[np.uint8]
Standing = NDArray[np.float64]  # one value per member of a population; lower is better


@jit(allocates=True)
def select_parents(rows: Rows, standing: Standing, count: int, rng: Rng) -> Rows:
    """Hold binary tournaments. Each round pairs everyone off at random, which also settles ties."""
    parents, entrants = np.empty(count, np.int64), np.empty(len(rows), np.int64)
    for index in range(len(rows)):
        entrants[index] = index
    for index in range(count):
        pair = index % (len(rows) // 2)
        if not pair:
            shuffle(rng, entrants)
        a, b = entrants[2 * pair], entrants[2 * pair + 1]
        parents[index] = rows[b if standing[b] < standing[a] else a]
    return parents


@jit(allocates=True)
def breed(
    choices: Choices,
    individuals: Individuals,
    parents: Rows,
    children: Rows,
    crossover: float,
    mutation: float,
    rng: Rng,
) -> None:
    """Fill `children`, two from each two `parents`."""
    order, modes = individuals.order, individuals.modes
    length = order.shape[1]
    coins = np.empty(64 * (length // 64 + 1), np.uint8)
    spare = np.empty((2, length + 1), np.uint32)
    for first in range(0, len(children), 2):
        mother, father = parents[first], parents[first + 1]
        # A last child on its own is made twice, and the second stays.
        daughter, son = children[first], children[min(first + 1, len(children) - 1)]
        if uniform(rng) < crossover:
            _toss(coins, choices.num_jobs, rng)
            cross_orders(order[mother], order[father], coins, order[daughter], order[son], spare)
            _toss(coins, length, rng)
            cross_modes(modes[mother], modes[father], coins, modes[daughter])
            cross_modes(modes[father], modes[mother], coins, modes[son])
        else:
            for parent, child in (mother, daughter), (father, son):
                copy(order[parent], order[child])
                copy(modes[parent], modes[child])
    for child in children:
        if uniform(rng) < mutation:
            mutate(choices, order[child], modes[child], rng)


@jit
def cross_orders(
    mother: Genes, father: Genes, stays: Coins, daughter: Genes, son: Genes, spare: Genes
) -> None:
    """POX: the jobs that `stays` marks keep their slots; the rest come in the other's order."""
    from_mother, from_father = spare[0], spare[1]
    m = f = np.uint64(0)
    # Always write, and advance or not: a branch here would be mispredicted half the time.
    for slot in range(len(mother)):
        a, b = mother[slot], father[slot]
        from_mother[m], from_father[f] = a, b
        m += np.uint64(stays[a] ^ 1)
        f += np.uint64(stays[b] ^ 1)
    m = f = np.uint64(0)
    for slot in range(len(mother)):
        a, b = mother[slot], father[slot]
        moves_a, moves_b = np.uint64(stays[a] ^ 1), np.uint64(stays[b] ^ 1)
        daughter[slot] = a ^ ((a ^ from_father[f]) * moves_a)
        son[slot] = b ^ ((b ^ from_mother[m]) * moves_b)
        f += moves_a
        m += moves_b


@jit(inline=True)
def cross_modes(own: Genes, other: Genes, swaps: Coins, child: Genes) -> None:
    """Uniform crossover: the operations that `swaps` marks take the other parent's mode."""
    for operation in range(len(own)):
        a, b = own[operation], other[operation]
        child[operation] = b if swaps[operation] else a


@jit
def mutate(choices: Choices, order: Genes, modes: Genes, rng: Rng) -> None:
    """Swap two slots of the order, and redraw two modes."""
    a, b = two_places(len(order), rng)
    order[a], order[b] = order[b], order[a]
    for operation in two_places(len(modes), rng):
        modes[operation] = random_mode(choices, operation, rng)


@jit(inline=True)
def _toss(coins: Coins, count: int, rng: Rng) -> None:
    """Toss at least `count` coins, 64 for each draw."""
    for first in range(0, count, 64):
        draw, block = bits(rng), coins[first:]
        for coin in range(64):
            block[coin] = (draw >> np.uint64(coin)) & np.uint64(1)
