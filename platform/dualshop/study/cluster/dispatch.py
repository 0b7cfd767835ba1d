"""Which run starts when, and what happens if it hangs or loses its process or node."""

import time
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from dualshop.shop.errors import InputError
from dualshop.study.cluster.protocol import Cluster, Lost, Refusal, Workload
from dualshop.study.cluster.watchdog import stalled
from dualshop.study.task import Outcome, Task, failed
from dualshop.version import __version__

ATTEMPTS = 4
_LOOK_AROUND = 0.5  # seconds between looks at the nodes, their notes and the time-outs
# An autoscaler sees only the runs that Ray knows of. The window grows with the cluster.
_LEAST_DEMAND = 64
_GRACE = 5.0  # seconds for a stalled run to end itself, which spares its process


@dataclass
class _Attempt:
    task: Task
    node_id: str | None = None
    deadline: float | None = None
    silent_by: float | None = None  # unless another sign of life comes
    timed_out: str | None = None  # the reason, once it is being killed

    def overdue(self, now: float) -> str | None:
        if self.deadline and self.deadline < now:
            return f"timed out: it was still running after {self.task.timeout:g} s"
        if self.task.patience and self.silent_by and self.silent_by < now:
            return stalled(self.task.patience)
        return None


class Dispatcher:
    """Keeps a bounded number of runs in flight. Iterate for outcomes, and notices as text."""

    def __init__(self, cluster: Cluster, work: Workload) -> None:
        self._cluster, self._work = cluster, work
        self._waiting = deque(work.tasks)
        self._in_flight: dict[int, _Attempt] = {}
        self._tickets = count()
        self._deaths: Counter[str] = Counter()
        self._nodes = cluster.nodes()
        self._refused: set[str] = set()
        self._compiling: set[str] = set()

    def __iter__(self) -> Iterator[Outcome | str]:
        if self._work.address is not None:
            for refusal in self._cluster.check_versions(self._nodes):
                raise InputError(self._explain(refusal))
            if not self._num_cpus():
                yield "The cluster has no CPUs yet. Waiting for nodes."
        next_look = 0.0
        while self._waiting or self._in_flight:
            if time.monotonic() >= next_look:
                yield from self._look_around()
                next_look = time.monotonic() + _LOOK_AROUND
            self._fill_window()
            for ticket, answer in self._cluster.answers(_LOOK_AROUND):
                yield from self._settle(self._in_flight.pop(ticket), answer)

    def _num_cpus(self) -> int:
        return sum(node.cpus for key, node in self._nodes.items() if key not in self._refused)

    def _fill_window(self) -> None:
        window = 2 * self._num_cpus()  # each CPU finds its next run already queued
        if self._work.address is not None:
            window = self._work.cpus or max(window, _LEAST_DEMAND)
        while self._waiting and len(self._in_flight) < window:
            ticket, task = next(self._tickets), self._waiting.popleft()
            self._in_flight[ticket] = _Attempt(task)
            self._cluster.submit(ticket, task, avoid=self._refused)

    def _look_around(self) -> Iterator[str]:
        self._nodes = self._cluster.nodes()
        now = time.monotonic()
        for note in self._cluster.notes():
            if note.state == "compiling" and note.node_id not in self._compiling:
                self._compiling.add(note.node_id)
                where = f" on node {self._name(note.node_id)}" if self._work.address else ""
                yield f"Compiling the kernels{where}. This happens once, and can take a minute."
            attempt = self._in_flight.get(note.ticket)
            if note.state == "running" and attempt and attempt.task.timeout:
                attempt.node_id, attempt.deadline = note.node_id, now + attempt.task.timeout
            if note.state == "alive" and attempt and attempt.task.patience:
                attempt.node_id = note.node_id
                attempt.silent_by = now + attempt.task.patience + _GRACE
        for ticket, attempt in self._in_flight.items():
            if not attempt.timed_out and (reason := attempt.overdue(now)):
                attempt.timed_out = reason
                self._cluster.cancel(ticket)

    def _settle(
        self, attempt: _Attempt, answer: Outcome | Refusal | Lost
    ) -> Iterator[Outcome | str]:
        task = attempt.task
        if isinstance(answer, Outcome):
            yield answer
            return
        self._nodes = self._cluster.nodes()
        if isinstance(answer, Refusal):
            yield from self._refuse(answer)
        # A dead node is noticed late, so its runs may look like hangs. They are not to blame.
        elif not answer.with_node and attempt.node_id in (None, *self._nodes):
            self._deaths[task.run_id] += 1
            if attempt.timed_out:
                yield failed(task, attempt.timed_out)
                return
            if self._deaths[task.run_id] == ATTEMPTS:
                yield failed(
                    task,
                    f"its process died {ATTEMPTS} times: the algorithm crashes, exits "
                    "or runs out of memory",
                )
                return
        self._waiting.append(task)

    def _refuse(self, refusal: Refusal) -> Iterator[str]:
        """A node that joins a running study does not end it, as long as others can go on."""
        if refusal.node_id not in self._refused:
            self._refused.add(refusal.node_id)
            if not self._num_cpus():
                raise InputError(self._explain(refusal))
            yield f"warning: {self._explain(refusal)} The study goes on without that node."

    def _explain(self, refusal: Refusal) -> str:
        found = f"dualshop version {refusal.version}" if refusal.version else "no dualshop"
        return (
            f"node {self._name(refusal.node_id)} is refused: it has {found}, and this driver has "
            f"version {__version__}. Install the same version on every node."
        )

    def _name(self, node_id: str) -> str:
        return self._nodes[node_id].name if node_id in self._nodes else node_id[:8]
