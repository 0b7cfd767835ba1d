"""Do runs on Ray: on a cluster of our own, or on one that exists."""

import os
import re
import socket
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.study.cluster.protocol import Workload
from dualshop.study.cluster.ray_home import ray_home
from dualshop.study.process.child import Child, Ended
from dualshop.study.process.credentials import public_address, redact
from dualshop.study.process.offline import offline_environment
from dualshop.study.task import Outcome, Task

_RESTARTS = 3  # in a row, with no run finished between them
_CURE = "Check the address and that Ray is up, or leave out --address and RAY_ADDRESS to run here."


@contextmanager
def open_executor(
    address: str | None, cpus: int | None, say: Callable[[str], None] = lambda _: None
) -> Iterator["Executor"]:
    """Yield an executor. Leaving the block cancels its runs and ends all its processes."""
    address = (address or os.environ.get("RAY_ADDRESS", "")).strip()
    with ExitStack() as processes:
        yield Executor(None if address in ("", "local") else address, cpus, say, processes)


class Executor:
    def __init__(
        self, address: str | None, cpus: int | None, say: Callable[[str], None], stack: ExitStack
    ) -> None:
        self._address, self._cpus, self._say, self._stack = address, cpus, say, stack

    def run(
        self, tasks: Sequence[Task], instances: Mapping[str, Instance]
    ) -> Iterator[Outcome | None]:
        """Yield each task's outcome as it arrives, and None now and then while waiting."""
        remaining = {task.run_id: task for task in tasks}
        restarts = 0
        while remaining:
            with self._stack:
                child = self._start(list(remaining.values()), instances)
                while remaining and not isinstance(message := child.receive(0.5), Ended):
                    if isinstance(message, InputError):
                        raise message
                    if isinstance(message, str):
                        self._say(message)
                        continue
                    if message is not None:
                        del remaining[message.run_id]
                        restarts = 0
                    yield message
            if remaining:
                restarts += 1
                # A cluster that has not done one run is most likely one that we cannot join.
                unproven = self._address is not None and len(remaining) == len(tasks)
                self._explain_stop(str(message.error), give_up=unproven or restarts > _RESTARTS)

    def _explain_stop(self, error: str, give_up: bool) -> None:
        reason = " ".join(redact(error, self._address or "").split())[:500].rstrip(".")
        if not give_up:
            self._say(f"Ray stopped ({reason}). Starting again with the unfinished runs.")
        elif self._address:
            raise InputError(
                f"cannot use Ray at {public_address(self._address)}: {reason}. The driver needs "
                "the cluster's token (RAY_AUTH_TOKEN) and its versions of Ray and Python. "
                "It must run on one of the nodes, unless the address starts with ray://."
            )
        else:
            raise InputError(
                f"Ray keeps stopping ({reason}). Check that memory and the temporary folder are "
                "not full, then repeat the command: finished runs are kept."
            )

    def _start(self, tasks: list[Task], instances: Mapping[str, Instance]) -> Child:
        environment = offline_environment(without="MLFLOW_TRACKING_")  # secrets that no run needs
        # Stay on loopback and do no address discovery. A driver that joins a cluster takes its
        # address from the node that it runs on.
        environment["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
        home = None
        if self._address is None:
            home = self._stack.enter_context(ray_home())
            environment["HOME"] = str(home)
            # Ray's low default priority would shortchange runs with a time limit.
            environment.setdefault("RAY_worker_niceness", "0")
        else:
            _check_address(self._address)
        child = Child("dualshop.study.cluster.ray_cluster", environment)
        self._stack.callback(child.stop)
        needed = {task.instance: instances[task.instance] for task in tasks}
        child.send(Workload(tasks, needed, self._address, self._cpus, home, Path.home()))
        return child


def _check_address(address: str) -> None:
    """Ray would try a dead address for minutes."""
    if address == "auto":
        return
    shown = public_address(address)
    if re.match("https?://", address):
        raise InputError(
            f"the Ray address {shown} is a dashboard's. Give HOST:6379 on a node of the cluster, "
            "ray://HOST:10001 elsewhere, or start the command with `ray job submit`."
        )
    try:
        parts = urlsplit(address if address.startswith("ray://") else f"//{address}")
        if not parts.hostname or not parts.port:
            raise ValueError(address)
        socket.create_connection((parts.hostname, parts.port), timeout=10).close()
    except ValueError:
        raise InputError(
            f'"{shown}" is not a Ray address. Write HOST:PORT, ray://HOST:PORT or auto.'
        ) from None
    except OSError as error:
        raise InputError(
            f"cannot reach Ray at {shown}: {error.strerror or error}. {_CURE}"
        ) from None
