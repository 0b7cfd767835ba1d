"""Longest paths through a graph, in whole passes and at the frontier of a sweep."""

import numpy as np

from dualshop.algorithms.kernels.jit import jit
from dualshop.algorithms.kernels.population import copy
from dualshop.algorithms.local_search.graph import NEVER, Graph


@jit(inline=True)
def start_at(graph: Graph, job: int, machine: int, worker: int) -> int:
    """When a job's next operation can start behind the frontier (Eq. 4 to 6)."""
    part, person = graph.jobs[job], graph.resources[worker]
    return max(
        part.free + graph.transfer[part.at, machine],
        person.free + graph.transfer[person.at, machine],
        graph.resources[machine].free,
    )


@jit(inline=True)
def tail_after(
    graph: Graph, machine: int, job_next: int, machine_next: int, worker_next: int
) -> int:
    """The longest path from the end of an operation on `machine` that these three follow."""
    by_job, by_worker = graph.nodes[job_next], graph.nodes[worker_next]
    return max(
        by_job.tail + graph.transfer[machine, by_job.machine],
        by_worker.tail + graph.transfer[machine, by_worker.machine],
        graph.nodes[machine_next].tail,
    )


@jit(inline=True)
def renew_tail(graph: Graph, operation: int) -> None:
    node = graph.nodes[operation]
    after = tail_after(graph, node.machine, node.job_next, node.machine_next, node.worker_next)
    node.tail = node.time + after


@jit(inline=True)
def set_mode(graph: Graph, operation: int, index: int) -> None:
    node, mode = graph.nodes[operation], graph.modes[index]
    node.mode, node.time, node.machine, node.worker = index, mode.time, mode.machine, mode.worker


@jit(inline=True)
def place(graph: Graph, operation: int) -> None:
    """Start an operation as early as it can, and move the frontier past it."""
    node = graph.nodes[operation]
    machine, worker = node.machine, node.worker
    end = start_at(graph, node.job, machine, worker) + node.time
    part, person = graph.jobs[node.job], graph.resources[worker]
    node.end = part.free = person.free = graph.resources[machine].free = end
    part.at = person.at = machine
    part.next = node.job_next


@jit(inline=True)
def commit(graph: Graph, operation: int, rank: int) -> None:
    """Place an operation, and give it its rank in the order that a sweep builds."""
    place(graph, operation)
    graph.spare[np.uint32(rank)] = operation


@jit
def rewind(graph: Graph) -> None:
    """Put the frontier before the first operation."""
    nowhere = len(graph.transfer) - 1
    for job in range(len(graph.jobs)):
        part = graph.jobs[job]
        part.free, part.at, part.next = graph.origin[job], nowhere, graph.job_first[job]
    for resource in graph.resources:
        resource.free, resource.at = NEVER, nowhere


@jit
def compute_ends(graph: Graph) -> None:
    """Decode the order."""
    rewind(graph)
    for operation in graph.order:
        place(graph, operation)


@jit
def compute_tails(graph: Graph) -> None:
    """Link every operation to its successors, and measure its tail."""
    size = len(graph.order)
    for job in range(len(graph.jobs)):
        graph.nodes[size + job].tail = graph.terminal[job]
    for resource in graph.resources:
        resource.next = len(graph.nodes) - 1
    for rank in range(size - 1, -1, -1):
        operation = graph.order[np.uint32(rank)]
        node = graph.nodes[operation]
        machine, person = graph.resources[node.machine], graph.resources[node.worker]
        node.rank, node.job_next = rank, graph.job_next[operation]
        node.machine_next, node.worker_next = machine.next, person.next
        machine.next = person.next = operation
        renew_tail(graph, operation)


@jit
def sort_by_time(graph: Graph, lead: int) -> None:
    """Sort the order roughly by end, less `lead` 256ths of each duration.

    That key never falls along an arc, and a counting sort is stable: the schedule stays the same.
    """
    low, high = -NEVER, NEVER
    for job in range(len(graph.jobs)):
        first = graph.nodes[graph.job_first[job]]
        low, high = min(low, first.end - first.time), max(high, graph.jobs[job].free)
    scale = (len(graph.order) - 1) / (high - low + 1)
    buckets = graph.buckets
    buckets[:] = 0
    for operation in range(len(graph.order)):
        node = graph.nodes[operation]
        node.rank = np.int64((node.end - (node.time * lead >> 8) - low) * scale)
        buckets[node.rank + 1] += 1
    total = 0
    for bucket in range(len(buckets)):
        total += buckets[bucket]
        buckets[bucket] = total
    for operation in graph.order:
        bucket = graph.nodes[operation].rank
        graph.spare[buckets[bucket]] = operation
        buckets[bucket] += 1
    copy(graph.spare, graph.order)


@jit
def reverse(graph: Graph) -> None:
    """Make the order fit the other view."""
    copy(graph.order[::-1], graph.spare)
    copy(graph.spare, graph.order)
