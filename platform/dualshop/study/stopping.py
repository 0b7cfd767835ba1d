"""Turn Ctrl-C and SIGTERM into one exception."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_CLEANUP_SECONDS = 10


class Stopped(KeyboardInterrupt):
    """The driver was told to stop."""

    def __init__(self, signal_number: int) -> None:
        super().__init__()
        self.signal_number = signal_number


class _Postponed(threading.local):
    stops: list[Stopped] | None = None


_postponed = _Postponed()


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let a block finish before `Stopped` is raised, so that it leaves nothing half changed."""
    stops = _postponed.stops = list[Stopped]()
    try:
        yield
    finally:
        _postponed.stops = None
    if stops:
        raise stops[0]


@contextmanager
def stop_on_signals() -> Iterator[None]:
    """Raise `Stopped` on a signal, then ignore more for a while, so that saving can finish."""
    deaf_until = 0.0

    def stop(number: int, _frame: object) -> None:
        nonlocal deaf_until
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _CLEANUP_SECONDS
            if _postponed.stops is None:
                raise Stopped(number)
            _postponed.stops.append(Stopped(number))

    wanted = (signal.SIGINT, signal.SIGTERM)
    main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, stop) for number in wanted if main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)  # None: it was set outside Python
