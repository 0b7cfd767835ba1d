"""Time one `dualshop run` from outside, as the benchmarks of the platform do."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from dualshop.algorithms.registry import resolve_algorithm
from dualshop.algorithms.runner import warm_up


class Timing(NamedTuple):
    seconds: float
    megabytes: float  # the driver's peak resident memory
    with_clients: float  # plus the peaks of its Ray and MLflow clients; shared pages count thrice


def warm(*algorithms: str) -> None:
    """Compiling happens once per install, so it is no part of a study's time."""
    warm_up([resolve_algorithm(name, {}, Path()) for name in algorithms])


def timed_run(job: str | Path, out: Path, *options: str) -> Timing:
    """Run a job on 2 CPUs, with tracking and report. Memory is read from Linux's /proc."""
    command = [sys.executable, "-m", "dualshop", "run", job, "--out", out, "--cpus", "2", *options]
    peaks: dict[str, int] = {}
    began = time.perf_counter()
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, stdout=log, stderr=log) as driver,
    ):
        while driver.poll() is None:
            _note_peaks(driver.pid, peaks)
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        log.seek(0)
        if (output := log.read()) and (driver.returncode or "cannot log to MLflow" in output):
            raise SystemExit(output)
    return Timing(seconds, peaks[str(driver.pid)] / 1024, sum(peaks.values()) / 1024)


def _note_peaks(driver: int, peaks: dict[str, int]) -> None:
    with suppress(OSError, IndexError):  # a process may end while it is being read
        for process in driver, *Path(f"/proc/{driver}/task/{driver}/children").read_text().split():
            status = Path(f"/proc/{process}/status").read_text()
            peaks[str(process)] = int(status.split("VmHWM:")[1].split()[0])
