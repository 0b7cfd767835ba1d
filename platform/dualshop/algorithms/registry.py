"""From the name of an algorithm and its settings to all that is needed to run it anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dualshop.algorithms import sources
from dualshop.algorithms.base import Algorithm, Parameters
from dualshop.shop.errors import InputError, suggest

_BUILT_IN = {
    "iavoa": ("iavoa", "Iavoa"),
    "nsga2": ("genetic", "Nsga2"),
    "spea2": ("genetic", "Spea2"),
    "local-search": ("local_search", "LocalSearch"),
}
# Part of every revision: raise it when the decoder, the generator or the archive changes a result.
_CORE_REVISION = "1"


@dataclass(frozen=True, kw_only=True)
class AlgorithmSpec:
    """An algorithm with one setting. It can be pickled and run on another node."""

    use: str
    revision: str
    params: Mapping[str, Any]  # every parameter, defaults included, as JSON values
    source: str | None = field(default=None, repr=False)  # the text of a user's file
    file: str | None = field(default=None, compare=False)  # where that text was read
    given: type[Algorithm] | None = None  # a class that was passed in Python

    @property
    def built_in(self) -> bool:
        return self.given is None and self.use in _BUILT_IN

    def with_settings(self, settings: Mapping[str, Any]) -> "AlgorithmSpec":
        """The same code with other settings. A user's file is not read again."""
        model = self.algorithm_class().Parameters
        return replace(self, params=_resolve_settings(self.use, model, settings))

    def algorithm_class(self) -> type[Algorithm]:
        if self.given:
            return self.given
        if self.built_in:
            return _built_in_class(self.use)
        if self.source is not None:
            return sources.class_in_source(self.source, str(self.file), _split(self.use)[1])
        algorithm, revision = sources.class_at_entry_point(self.use)
        if self.revision != f"{_CORE_REVISION}.{revision}":
            raise InputError(
                f'this node has another version of the algorithm "{self.use}". '
                "Install the same one on every node."
            )
        return algorithm


def algorithm_names() -> list[str]:
    """Return the built-in names, then those of installed packages."""
    return list(dict.fromkeys([*_BUILT_IN, *sorted(sources.entry_points())]))


def resolve_algorithm(
    use: str | type[Algorithm], settings: Mapping[str, Any], base: Path
) -> AlgorithmSpec:
    """Find a built-in name, an entry point or "file.py:Class" (from `base`), and check `settings`.

    A setting may be text, as from a command line.
    """
    source = file = given = None
    if not isinstance(use, str):
        algorithm = given = sources.checked_class(use, repr(use))
        use = algorithm.__name__
        revision = sources.fingerprint(use, sources.module_text(algorithm))
    elif use in _BUILT_IN:
        algorithm = built_in = _built_in_class(use)
        revision = built_in.revision
    elif _split(use)[0].lower().endswith(".py"):
        relative, name = _split(use)
        path = (base / Path(relative).expanduser()).absolute()
        source, file = sources.read_source(path), str(path)
        algorithm = sources.class_in_source(source, file, name)
        revision = sources.fingerprint(name, source)
    elif use in algorithm_names():
        algorithm, revision = sources.class_at_entry_point(use)
    else:
        raise InputError(
            f'there is no algorithm "{use}". {suggest(use, algorithm_names())} '
            'Name one of your own as "file.py:Class".'
        )
    return AlgorithmSpec(
        use=use,
        revision=f"{_CORE_REVISION}.{revision}",
        params=_resolve_settings(use, algorithm.Parameters, settings),
        source=source,
        file=file,
        given=given,
    )


def _built_in_class(name: str) -> Any:
    package, class_name = _BUILT_IN[name]
    return getattr(import_module(f"dualshop.algorithms.{package}"), class_name)


def _split(use: str) -> tuple[str, str]:
    """Split "file.py:Class". A colon may also stand in the path."""
    return (use, "") if use.lower().endswith(".py") else use.rpartition(":")[::2]


def _resolve_settings(
    use: str, model: type[Parameters], settings: Mapping[str, Any]
) -> dict[str, Any]:
    for key in settings:
        if key not in model.model_fields:
            cure = suggest(str(key), model.model_fields) if model.model_fields else "It has none."
            raise InputError(f'{use} has no parameter "{key}". {cure}')
    try:
        params = model.model_validate(dict(settings), by_name=True)
        return params.model_dump(mode="json", round_trip=True)
    except ValidationError as refusal:
        error = refusal.errors()[0]
        key = ".".join(map(str, error["loc"]))
        cause = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if error["type"] == "missing":
            raise InputError(f'{use} needs the parameter "{key}". Give it a value.') from None
        place = f'parameter "{key}" is {error["input"]!r:.80}: ' if key else ""
        raise InputError(f"{use}: {place}{cause.rstrip('.')}.") from None
    except Exception as error:
        raise InputError(f"{use}: its parameters fail: {sources.describe(error)}") from error
