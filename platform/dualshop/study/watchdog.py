"""End a run that hangs, from inside the process that runs it."""

import faulthandler
import math
import signal
import sys
import threading
import time
from typing import Self

_GRACE = 5.0
_CURE = "If it needs longer, set timeout in the job file."


class Hang(BaseException):
    """Not an `Exception`, so that an algorithm's own `except Exception` lets it through."""


class Watchdog:
    """Raise `Hang` after `timeout` seconds, or after `patience` seconds without a `feed`.

    Compiled code sees no signal, and Python code can swallow any exception. So if the block is
    still running a little later, the whole process ends, and Ray starts another.
    """

    def __init__(self, timeout: float | None, patience: float | None = None) -> None:
        self._timeout = timeout or math.inf
        self._patience = patience or math.inf
        self._watching = bool(timeout or patience)
        self._alarm = (
            hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
        )

    def __enter__(self) -> Self:
        self._fed = time.monotonic()
        self._deadline = self._fed + self._timeout
        if self._watching:
            if self._alarm:
                self._handler = signal.signal(signal.SIGALRM, self._bark)
            self._arm()
        return self

    def __exit__(self, *_: object) -> None:
        if self._watching:
            if self._alarm:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, self._handler)
            faulthandler.cancel_dump_traceback_later()

    def feed(self, *_: object) -> None:
        """Note a sign of life."""
        now = time.monotonic()
        if now - self._fed > self._patience / 100 and now < self._deadline:  # arming is not free
            self._fed = now
            self._arm()

    def _arm(self) -> None:
        wait = min(self._deadline - self._fed, self._patience)
        faulthandler.dump_traceback_later(wait + _GRACE, exit=True, file=sys.__stderr__ or 2)
        if self._alarm:
            signal.setitimer(signal.ITIMER_REAL, wait)

    def _bark(self, *_: object) -> None:
        if self._fed + self._patience < self._deadline:
            raise Hang(f"timed out: it evaluated nothing for {self._patience:g} s. {_CURE}")
        raise Hang(f"timed out: it was still running after {self._timeout:g} s. {_CURE}")
