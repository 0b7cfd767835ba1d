"""The temporary folder of an embedded cluster: Ray's sockets and logs, and its private HOME."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX = "dualshop-"
# Ray asks cloud metadata services where it runs, unless this file is in HOME.
_NO_CLOUD = "ray_bootstrap_config.yaml"
# A socket's path may have 103 bytes on macOS, and Ray and we add up to 83 to this.
_LONGEST_BASE = 20


@contextmanager
def ray_home() -> Iterator[Path]:
    """Yield a new folder, and remove it afterwards along with any that a killed study left."""
    import fcntl  # a dry run needs none, so it works on Windows

    wanted = os.environ.get("RAY_TMPDIR") or tempfile.gettempdir()
    base = Path(wanted).absolute()
    if len(os.fsencode(base)) > _LONGEST_BASE or not base.is_dir():
        base = Path("/tmp")
    _remove_abandoned(base)
    home = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=base))
    try:
        with (home / "new").open("w") as config:
            fcntl.flock(config, fcntl.LOCK_EX)
            config.write("{}\n")
            config.flush()
            (home / "new").rename(home / _NO_CLOUD)  # never seen unlocked
            yield home
    finally:
        shutil.rmtree(home, ignore_errors=True)


def _remove_abandoned(base: Path) -> None:
    import fcntl

    for home in base.glob(_PREFIX + "?" * 8):
        with suppress(OSError), (home / _NO_CLOUD).open("r+") as config:
            fcntl.flock(config, fcntl.LOCK_EX | fcntl.LOCK_NB)
            shutil.rmtree(home)
