"""End a run that has stopped evaluating, from inside the process that runs it."""

import faulthandler
import signal
import sys
import threading
import time
from typing import Self

_GRACE = 5.0


class Hang(BaseException):
    """Not an `Exception`, so that an algorithm's own `except Exception` lets it through."""


class Watchdog:
    """Raise `Hang` after `patience` seconds without a `feed`. With no patience, do nothing.

    Compiled code sees no signal, and Python code can swallow any exception. So if the block is
    still running a little later, the whole process ends, and Ray starts another.
    """

    def __init__(self, patience: float | None) -> None:
        self._patience = patience or 0.0
        self._alarm = (
            hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
        )

    def __enter__(self) -> Self:
        if self._patience:
            if self._alarm:
                self._handler = signal.signal(signal.SIGALRM, self._bark)
            self._arm()
        return self

    def __exit__(self, *_: object) -> None:
        if self._patience:
            if self._alarm:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, self._handler)
            faulthandler.cancel_dump_traceback_later()

    def feed(self, *_: object) -> None:
        """Note a sign of life."""
        if time.monotonic() - self._armed > self._patience / 100:  # arming starts a thread
            self._arm()

    def _arm(self) -> None:
        self._armed = time.monotonic()
        faulthandler.dump_traceback_later(
            self._patience + _GRACE, exit=True, file=sys.__stderr__ or 2
        )
        if self._alarm:
            signal.setitimer(signal.ITIMER_REAL, self._patience)

    def _bark(self, *_: object) -> None:
        raise Hang(
            f"timed out: it evaluated nothing for {self._patience:g} s. "
            "If it needs longer, set timeout in the job file."
        )
