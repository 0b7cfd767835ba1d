"""The one module that imports Ray. It runs in a child process that `executor` has prepared."""

import os
import pickle
import shutil
import sys
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from threading import Thread
from typing import Any

import ray
from ray.exceptions import NodeDiedError, RayError, RayTaskError
from ray.experimental import internal_kv
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from dualshop.shop.errors import InputError
from dualshop.study.cluster.dispatch import Dispatcher
from dualshop.study.cluster.protocol import Lost, Node, Note, Refusal, Workload
from dualshop.study.process.child import Parent
from dualshop.study.task import Outcome, Task, failed
from dualshop.version import __version__

# The functions for nodes travel as code, so that a node with another dualshop can still say so.
ray.cloudpickle.register_pickle_by_value(sys.modules[__name__])


def serve(parent: Parent) -> None:
    work: Workload = parent.receive()
    try:
        if work.address is None:
            _start_embedded(work, parent)
        else:
            ray.init(address=work.address, log_to_driver=False)
        for message in Dispatcher(RayCluster(work), work):
            parent.send(message)
    except InputError as error:
        parent.send(error)


def _start_embedded(work: Workload, parent: Parent) -> None:
    parent.clean_up = lambda: shutil.rmtree(str(work.ray_home), ignore_errors=True)
    ray.init(
        address="local",
        num_cpus=work.cpus or _allotted_cpus(),
        include_dashboard=False,
        log_to_driver=False,
        _temp_dir=str(work.ray_home),
    )

    def stop_with_any_service() -> None:
        """Ray would wait a minute for a dead service. The executor starts afresh in seconds."""
        os.wait()
        parent.exit()

    Thread(target=stop_with_any_service, daemon=True).start()


def _allotted_cpus() -> int | None:
    """Ray knows about a container's limit, but not about Slurm's or taskset's."""
    if hasattr(os, "sched_getaffinity") and len(os.sched_getaffinity(0)) != os.cpu_count():
        return len(os.sched_getaffinity(0))
    return None


class RayCluster:
    """Ray as a `Cluster`. An attempt at a run is one Ray task."""

    def __init__(self, work: Workload) -> None:
        self._instances = {
            name: ray.put(pickle.dumps(instance)) for name, instance in work.instances.items()
        }
        self._home = None if work.address else str(work.user_home)
        self._mailbox = f"dualshop {uuid.uuid4().hex} "
        # The dispatcher retries: it tells a hang from a crash, and a crash from a lost node.
        self._attempt = ray.remote(num_cpus=1, max_retries=0)(_attempt)
        self._attempts: dict[ray.ObjectRef, tuple[int, Task]] = {}

    def nodes(self) -> dict[str, Node]:
        return {
            node["NodeID"]: Node(
                f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})",
                int(node["Resources"].get("CPU", 0)),
            )
            for node in ray.nodes()
            if node["Alive"]
        }

    def check_versions(self, nodes: Mapping[str, Node]) -> Iterator[Refusal]:
        ask = ray.remote(num_cpus=0, max_retries=0)(_installed_version)
        asked = {
            ask.options(
                scheduling_strategy=NodeAffinitySchedulingStrategy(key, False)
            ).remote(): key
            for key, node in nodes.items()
            if node.cpus
        }
        for answer in ray.wait(list(asked), num_returns=len(asked), timeout=30)[0] if asked else []:
            with suppress(RayError):
                if (version := ray.get(answer)) != __version__:
                    yield Refusal(asked[answer], version)

    def submit(self, ticket: int, task: Task, avoid: Collection[str]) -> None:
        attempt = self._attempt
        if avoid:
            attempt = attempt.options(label_selector={"ray.io/node-id": f"!in({','.join(avoid)})"})
        answer = attempt.remote(
            pickle.dumps(task),
            self._instances[task.instance],
            f"{self._mailbox}{ticket}",
            self._home,
        )
        self._attempts[answer] = ticket, task

    def cancel(self, ticket: int) -> None:
        for answer, (its_ticket, _) in self._attempts.items():
            if its_ticket == ticket:
                ray.cancel(answer, force=True)

    def notes(self) -> Iterator[Note]:
        for key in internal_kv._internal_kv_list(self._mailbox):
            internal_kv._internal_kv_del(key)
            ticket, node_id, state = key.decode().removeprefix(self._mailbox).split()
            yield Note(int(ticket), node_id, state)

    def answers(self, seconds: float) -> Iterator[tuple[int, Outcome | Refusal | Lost]]:
        pending = list(self._attempts)
        ray.wait(pending, timeout=seconds)
        for answer in ray.wait(pending, num_returns=len(pending), timeout=0)[0]:
            ticket, task = self._attempts.pop(answer)
            try:
                value = ray.get(answer)
            except RayTaskError as error:
                value = failed(task, f"{type(error.cause).__name__}: {error.cause}")
            except RayError as error:
                value = Lost(with_node=isinstance(error, NodeDiedError))
            yield ticket, Refusal(**value) if isinstance(value, dict) else value


def _installed_version() -> str | None:
    try:
        return getattr(import_module("dualshop"), "__version__", None)
    except ImportError:
        return None


def _attempt(packed_task: bytes, packed_instance: bytes, mailbox: str, home: str | None) -> Any:
    """Do one run on a node. Nothing of dualshop is unpacked before the versions agree."""
    if home is not None:
        os.environ["HOME"] = home  # the private one is for Ray's services, not for users' code
    node_id = ray.get_runtime_context().get_node_id()
    if (version := _installed_version()) != __version__:
        return {"node_id": node_id, "version": version}

    from dualshop.algorithms.runner import needs_compiling, warm_up
    from dualshop.study.cluster.node import execute

    def note(state: str) -> None:
        # Unlike an actor this costs no process, and unlike a generator it works over ray://.
        internal_kv._internal_kv_put(f"{mailbox} {node_id} {state}", b"")

    task = pickle.loads(packed_task)
    if needs_compiling([task.spec]):
        note("compiling")
    warm_up([task.spec])
    if task.timeout:
        note("running")
    return execute(task, pickle.loads(packed_instance), lambda: note("alive"))
