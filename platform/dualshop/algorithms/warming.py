"""Compile kernels before any search is timed: once per install and node, by one process."""

import hashlib
import inspect
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock

from dualshop.algorithms.base import BuiltIn
from dualshop.algorithms.budget import Budget
from dualshop.algorithms.kernels.folder import SHARED, cache_folder
from dualshop.algorithms.registry import AlgorithmSpec
from dualshop.algorithms.run import Run
from dualshop.shop.build import Job, Mode, build_instance

_loaded: set[type[BuiltIn] | None] = set()


def warm_up(specs: Iterable[AlgorithmSpec]) -> None:
    """Load the kernels of `specs` into this process. No code of a user's is run."""
    for algorithm in _with_kernels(specs):
        if algorithm in _loaded:
            continue
        marker = _marker(algorithm)
        with ExitStack() as held:
            if not marker.exists():
                _announce()
                with suppress(OSError):  # without a lock, the worst is work done twice
                    held.enter_context(FileLock(marker.with_suffix(".lock")))
            _rehearse(algorithm)
            with suppress(OSError):
                marker.touch()
        _loaded.add(algorithm)


def needs_compiling(specs: Iterable[AlgorithmSpec]) -> bool:
    """Whether `warm_up` would compile on this node."""
    return not all(each in _loaded or _marker(each).exists() for each in _with_kernels(specs))


def _with_kernels(specs: Iterable[AlgorithmSpec]) -> list[type[BuiltIn] | None]:
    """None stands for the kernels that every algorithm uses."""
    classes = [spec.algorithm_class() for spec in specs if spec.built_in]
    return [None, *(each for each in classes if issubclass(each, BuiltIn))]


def _marker(algorithm: type[BuiltIn] | None) -> Path:
    """The file that says that an algorithm is compiled. Nodes of many kinds may share a folder."""
    from llvmlite import binding

    cpu = binding.get_host_cpu_name()
    with suppress(RuntimeError):
        cpu += binding.get_host_cpu_features().flatten()
    folder = Path(inspect.getfile(algorithm)).resolve().parent if algorithm else SHARED
    name = algorithm.__name__ if algorithm else "Run"
    return cache_folder(folder) / f"{name}-{hashlib.sha256(cpu.encode()).hexdigest()[:16]}.ready"


@cache
def _announce() -> None:
    print(
        "Compiling the search kernels. This happens once, and takes up to a minute.",
        file=sys.stderr,
        flush=True,
    )


def _rehearse(algorithm: type[BuiltIn] | None) -> None:
    from dualshop.algorithms.evaluator import Evaluator

    def toy_evaluator(longest: int) -> Evaluator:
        modes = [Mode("M1", "W1", 3), Mode("M1", "W2", 4), Mode("M2", "W2", longest)]
        jobs = [Job(f"J{due}", [modes, modes], due=due) for due in (1, 5, 9)]
        shop = build_instance("toy", ["M1", "M2"], ["W1", "W2"], jobs, [[0, 1], [1, 0]])
        return Evaluator(shop, seed=1, budget=Budget(evaluations=400))

    if algorithm:
        algorithm.rehearse(Run(toy_evaluator(5)))
        return
    for longest in 5, 10**9:  # the decoder's narrow table, and its wide one
        evaluator = toy_evaluator(longest)
        run = Run(evaluator)
        run.evaluate(*run.random_individuals(1))
        evaluator.front()
