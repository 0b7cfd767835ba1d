"""Load users' algorithms, from a file's text or from an installed package."""

import hashlib
import inspect
import linecache
import sys
import traceback
from functools import cache
from importlib import metadata
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from dualshop.algorithms.base import Algorithm, Parameters
from dualshop.algorithms.errors import AlgorithmError
from dualshop.shop.errors import InputError, suggest

ENTRY_POINT_GROUP = "dualshop.algorithms"
_MAX_BYTES = 10_000_000


def read_source(path: Path) -> str:
    """Return a Python file's text, decoded as Python decodes it."""
    try:
        if not path.is_file():
            near = suggest(path.name, sorted(file.name for file in path.parent.glob("*.py")))
            raise InputError(f"{path}: there is no such algorithm file. {near}")
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path} is over 10 MB. Keep data out of the algorithm's file.")
        return decode_source(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def class_in_source(source: str, file: str, name: str) -> type[Algorithm]:
    """Return the algorithm called `name` in the text of `file`."""
    members = vars(_run_source(source, file))
    if name not in members:
        found = [key for key, value in members.items() if _is_algorithm(value)]
        cure = suggest(name, found) if found else "Define a subclass of dualshop.Algorithm in it."
        fault = f'has no class "{name}"' if name else f"needs a class, as in {Path(file).name}:Name"
        raise InputError(f"{file} {fault}. {cure}")
    return checked_class(members[name], f'{file}: "{name}"')


def entry_points() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINT_GROUP)}


@cache
def class_at_entry_point(name: str) -> tuple[type[Algorithm], str]:
    """Return an installed algorithm, and a hash of its package's version and its module's text."""
    point = entry_points().get(name)
    if point is None:
        raise InputError(f'the algorithm "{name}" is not installed here. Install its package.')
    try:
        loaded = point.load()
    except (Exception, SystemExit) as error:
        raise InputError(f'the installed algorithm "{name}" fails: {describe(error)}') from error
    algorithm = checked_class(loaded, f'the entry point "{name}"')
    version = point.dist.version if point.dist else ""
    return algorithm, fingerprint(version, point.value, module_text(algorithm))


def checked_class(value: object, place: str) -> type[Algorithm]:
    """Return `value` if it can be run as an algorithm."""
    if not (isinstance(value, type) and issubclass(value, Algorithm)):
        raise InputError(f"{place} is not an algorithm. Make it a subclass of dualshop.Algorithm.")
    if inspect.isabstract(value):
        raise InputError(f"{place} is incomplete. Give it a method search(self, run).")
    if not (isinstance(value.Parameters, type) and issubclass(value.Parameters, Parameters)):
        raise InputError(f"{place}: make its Parameters a subclass of dualshop.Parameters.")
    return value


def module_text(algorithm: type[Algorithm]) -> str:
    try:
        return inspect.getsource(sys.modules[algorithm.__module__])
    except (KeyError, OSError, TypeError):
        return ""


def fingerprint(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]


def describe(error: BaseException, file: str | None = None) -> str:
    """Say in a line what went wrong and where: the deepest line of `file`, if it has one."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno) for frame in frames]
    text = str(error)
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
        text = error.msg
    if not isinstance(error, AlgorithmError):
        text = f"{type(error).__name__}: {text}".removesuffix(": ")
    name, line = ([place for place in places if place[0] == file] or places)[-1]
    return f"{Path(name).name}, line {line}: {text}"


def _is_algorithm(value: object) -> bool:
    return (
        isinstance(value, type) and issubclass(value, Algorithm) and not inspect.isabstract(value)
    )


@cache
def _run_source(source: str, file: str) -> ModuleType:
    module = ModuleType(f"dualshop_algorithm_{fingerprint(source, file)}")
    module.__file__ = file
    # pydantic and dataclasses look a class's module up; tracebacks on a node have no file to read.
    sys.modules[module.__name__] = module
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    try:
        exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        cure = "Mend the file."
        if isinstance(error, ImportError):
            cure = "Install what it imports: only this one file travels to the nodes."
        raise InputError(f"{describe(error, file).rstrip('.')}. {cure}") from error
    return module
