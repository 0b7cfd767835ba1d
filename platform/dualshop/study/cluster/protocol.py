"""What the dispatcher needs of a cluster, and the messages between them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from dualshop.shop.instance import Instance
from dualshop.study.task import Outcome, Task


class Workload(NamedTuple):
    """All that Ray's driver is told."""

    tasks: Sequence[Task]
    instances: Mapping[str, Instance]
    address: str | None
    cpus: int | None
    ray_home: Path | None  # of an embedded cluster
    user_home: Path


class Node(NamedTuple):
    name: str
    cpus: int


class Note(NamedTuple):
    """Word from a node: the attempt with this ticket is "compiling", "running" or "alive"."""

    ticket: int
    node_id: str
    state: str


class Refusal(NamedTuple):
    """The answer of a node with another dualshop, or with none."""

    node_id: str
    version: str | None


class Lost(NamedTuple):
    """An attempt that ended with no answer."""

    with_node: bool


class Cluster(Protocol):
    """Nodes that take attempts at runs. An attempt is known by its ticket."""

    def nodes(self) -> dict[str, Node]:
        """The living nodes, by id."""

    def check_versions(self, nodes: Mapping[str, Node]) -> Iterator[Refusal]:
        """Ask each node that has CPUs. One that does not answer is checked with its first run."""

    def submit(self, ticket: int, task: Task, avoid: Collection[str]) -> None:
        """Queue an attempt, for any node but those in `avoid`."""

    def cancel(self, ticket: int) -> None:
        """Kill the attempt's process. Its answer will be `Lost`."""

    def notes(self) -> Iterator[Note]:
        """What the nodes have said since the last call."""

    def answers(self, seconds: float) -> Iterator[tuple[int, Outcome | Refusal | Lost]]:
        """Wait for the first answer, and yield all that are there."""
