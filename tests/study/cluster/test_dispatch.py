"""The dispatcher's decisions, in cases that a real cluster cannot be made to show on cue."""

from pathlib import Path

import pytest

from dualshop.shop.errors import InputError
from dualshop.study.cluster import dispatch
from dualshop.study.cluster.dispatch import Dispatcher
from dualshop.study.cluster.protocol import Lost, Node, Note, Refusal, Workload
from dualshop.study.task import Outcome, Task


class Scripted:
    """A cluster that answers its oldest attempt with `answer(cluster, ticket, task)`."""

    def __init__(self, answer, **cpus):
        self._answer, self.cpus = answer, cpus
        self.in_flight, self.windows, self.mail, self.cancelled = {}, [], [], []

    def nodes(self):
        return {name: Node(name, cpus) for name, cpus in self.cpus.items()}

    def check_versions(self, nodes):
        return []

    def submit(self, ticket, task, avoid):
        self.in_flight[ticket] = task

    def cancel(self, ticket):
        self.cancelled.append(ticket)

    def notes(self):
        notes, self.mail = self.mail, []
        return notes

    def answers(self, seconds):
        self.windows.append(len(self.in_flight))
        ticket = min(self.in_flight)
        if answer := self._answer(self, ticket, self.in_flight[ticket]):
            del self.in_flight[ticket]
            yield ticket, answer


@pytest.fixture(autouse=True)
def always_look_around(monkeypatch):
    monkeypatch.setattr(dispatch, "_LOOK_AROUND", 0)


def run(cluster, count, address="head:6379", cpus=None, **limits):
    tasks = [
        Task(run_id=str(seed), instance="", spec=None, seed=seed, **limits) for seed in range(count)
    ]
    return list(Dispatcher(cluster, Workload(tasks, {}, address, cpus, None, Path())))


def finish(cluster, ticket, task):
    return Outcome(run_id=task.run_id)


@pytest.mark.parametrize(
    ("address", "cpus", "window"), [(None, 3, 6), ("head:6379", None, 64), ("head:6379", 2, 2)]
)
def test_runs_in_flight_are_bounded(address, cpus, window):
    cluster = Scripted(finish, one=3)
    assert sorted(int(o.run_id) for o in run(cluster, 500, address, cpus)) == list(range(500))
    assert max(cluster.windows) == window


def test_an_empty_cluster_sees_demand_and_the_window_grows_with_it():
    def grow(cluster, ticket, task):
        cluster.cpus["new"] = 100
        return finish(cluster, ticket, task)

    cluster = Scripted(grow, head=0)
    assert run(cluster, 500)[0] == "The cluster has no CPUs yet. Waiting for nodes."
    assert cluster.windows[:2] == [64, 200]


def test_lost_nodes_never_fail_a_run():
    cluster = Scripted(
        lambda c, ticket, task: Lost(True) if ticket < 9 else finish(c, 0, task), a=1
    )
    assert [outcome.failure for outcome in run(cluster, 1)] == [None]


def test_a_time_out_on_a_node_that_turns_out_dead_is_no_failure():
    def die_silently(cluster, ticket, task):
        if ticket > 0:
            return finish(cluster, ticket, task)
        if cluster.cancelled:
            del cluster.cpus["doomed"]
            return Lost(with_node=False)
        if len(cluster.windows) == 1:
            cluster.mail.append(Note(ticket, "doomed", "running"))

    outcomes = run(Scripted(die_silently, doomed=1, sound=1), 1, timeout=0.01)
    assert [outcome.failure for outcome in outcomes] == [None]


def test_a_run_is_killed_once_and_only_when_its_signs_of_life_end(monkeypatch):
    def fall_silent(cluster, ticket, task):
        if len(cluster.windows) < 20:
            assert not cluster.cancelled
            cluster.mail.append(Note(ticket, "a", "alive"))
        return Lost(with_node=False) if cluster.cancelled else None

    monkeypatch.setattr(dispatch, "_GRACE", 0)
    cluster = Scripted(fall_silent, a=1)
    (outcome,) = run(cluster, 1, patience=1e-6)
    assert outcome.failure.startswith("timed out: it evaluated nothing")
    assert cluster.cancelled == [0]


def test_compiling_is_announced_once_per_node():
    def compile_first(cluster, ticket, task):
        cluster.mail.append(Note(ticket, "ab"[ticket % 2], "compiling"))
        return finish(cluster, ticket, task)

    notices = [text for text in run(Scripted(compile_first, a=4, b=4), 9) if isinstance(text, str)]
    assert [text.split(".")[0] for text in notices] == [
        "Compiling the kernels on node a",
        "Compiling the kernels on node b",
    ]


def test_a_study_ends_when_its_only_node_is_refused():
    with pytest.raises(InputError, match="node new is refused: it has no dualshop"):
        run(Scripted(lambda *_: Refusal("new", None), head=0, new=4), 3)
