"""Where compiled kernels are kept. This module does not import Numba."""

import atexit
import hashlib
import os
import secrets
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

SHARED = Path(__file__).resolve().parent


@cache
def cache_root() -> Path:
    """Return the first folder that can be written; failing all, one that ends with the process."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for choice in (os.environ.get("NUMBA_CACHE_DIR"), SHARED / "__pycache__", user_cache):
        if choice and _can_write(folder := Path(choice).absolute()):
            return folder
    temporary = tempfile.mkdtemp(prefix="dualshop-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)


@cache
def cache_folder(sources: Path) -> Path:
    """Return the cache of the kernels in the folder `sources`, for this kind of CPU.

    Numba looks at a kernel's own file only, so after an edit to a callee it would run old code.
    """
    key = hashlib.sha256(f"{sys.implementation.cache_tag} {version('numba')}".encode())
    for folder in dict.fromkeys((SHARED, sources)):
        for file in sorted(folder.glob("*.py")):
            key.update(file.name.encode() + file.read_bytes())
    return cache_root() / "dualshop" / _cpu_kind() / f"{sources.name}-{key.hexdigest()[:16]}"


@cache
def _cpu_kind() -> str:
    """Nodes of many kinds may share a folder, and none can run the code of another."""
    from llvmlite import binding

    kind = binding.get_host_cpu_name()
    with suppress(RuntimeError):
        kind += binding.get_host_cpu_features().flatten()
    kind += os.environ.get("NUMBA_CPU_NAME", "") + os.environ.get("NUMBA_CPU_FEATURES", "")
    return f"cpu-{hashlib.sha256(kind.encode()).hexdigest()[:12]}"


def _can_write(root: Path) -> bool:
    try:
        (root / "dualshop").mkdir(parents=True, exist_ok=True)
        # On Windows, `TemporaryFile` goes on trying names in a folder that denies writing.
        probe = root / "dualshop" / f".{secrets.token_hex(8)}"
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True
