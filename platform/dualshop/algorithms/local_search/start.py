"""First schedules."""

import numpy as np

from dualshop.algorithms.kernels.jit import jit
from dualshop.algorithms.kernels.population import Genes
from dualshop.algorithms.local_search.graph import Blueprint, Graph
from dualshop.algorithms.local_search.paths import compute_ends, place, rewind, set_mode, start_at

# How many ticks of waiting a first schedule accepts to save one of work.
_THRIFT = 3


def first_order(blueprint: Blueprint, by_due_date: bool, rng: np.random.Generator) -> Genes:
    """Sort the operations by a rough plan: all jobs side by side, or the urgent ones first."""
    shop = blueprint.shop
    job, first = shop.operation_job, shop.first_operation[:-1]
    time = blueprint.shortest + 1e-3
    length = np.add.reduceat(time, first)
    done = np.cumsum(time) - time
    done -= done[first][job]
    capacity = blueprint.capacity
    span = max(length.sum() / capacity, length.max())
    if by_due_date:
        with np.errstate(divide="ignore"):
            urgency = np.maximum(shop.due * shop.scale - shop.release, length) / shop.weight
        queue = np.argsort(urgency * rng.uniform(0.9, 1.1, shop.num_jobs), kind="stable")
        begin = np.empty(shop.num_jobs)
        begin[queue] = (np.cumsum(length[queue]) - length[queue]) / capacity
        key = np.maximum(begin, shop.release)[job] + 2 * done
    else:
        steps = np.diff(shop.first_operation)
        offset = rng.random(shop.num_jobs) / steps
        key = shop.release[job] + span * (offset[job] + done / length[job])
    return job[np.argsort(key, kind="stable")].astype(np.uint32)


@jit
def choose_modes(graph: Graph) -> None:
    """Decode the order, giving each operation a short mode that ends early."""
    rewind(graph)
    for operation in graph.order:
        node = graph.nodes[operation]
        best, least = 0, np.inf
        for index in range(np.int64(node.first_mode), np.int64(node.first_mode + node.num_modes)):
            mode = graph.modes[index]
            cost = start_at(graph, node.job, mode.machine, mode.worker) + (1 + _THRIFT) * mode.time
            if cost < least:
                best, least = index, cost
        set_mode(graph, operation, best)
        place(graph, operation)


@jit
def load(graph: Graph, jobs: Genes, modes: Genes) -> None:
    """Decode an order of jobs, with each operation's place among the graph's modes."""
    rewind(graph)
    for rank, job in enumerate(jobs):
        graph.order[rank] = graph.jobs[job].next
        graph.jobs[job].next += 1
        set_mode(graph, rank, modes[rank])
    compute_ends(graph)
