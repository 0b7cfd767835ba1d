"""dualshop's own instance format, which holds everything that an `Instance` does."""

import gc
import json
import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import pairwise
from typing import Annotated, Any, NotRequired, TypeVar

from pydantic import ConfigDict, Field, TypeAdapter, with_config
from typing_extensions import TypedDict

from dualshop.formats.json_text import (
    JsonNumber,
    JsonText,
    Location,
    check_version,
    parse_json,
    validate,
)
from dualshop.formats.losses import has_own_numbers
from dualshop.formats.notes import located, note, quote
from dualshop.formats.spreadsheet.sheet import tidy
from dualshop.shop import limits
from dualshop.shop.build import Job, Mode, build_instance
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.shop.times import from_ticks, plain

FORMAT = "dualshop-instance"
VERSION = 1

_T = TypeVar("_T")
_List = Annotated[list[_T], Field(fail_fast=True)]  # one error is enough, of perhaps millions
_closed = with_config(ConfigDict(extra="forbid"))


@_closed
class _Mode(TypedDict):
    machine: JsonText
    worker: NotRequired[JsonText | None]
    time: JsonNumber


@_closed
class _Operation(TypedDict):
    number: NotRequired[Annotated[int, Field(ge=0, le=limits.MAX_TICKS)]]
    modes: _List[_Mode]


@_closed
class _Job(TypedDict):
    name: JsonText
    due: NotRequired[JsonNumber | None]
    weight: NotRequired[JsonNumber | None]
    release: NotRequired[JsonNumber | None]
    operations: _List[_Operation]


@_closed
class _Shop(TypedDict):
    format: NotRequired[str]
    version: NotRequired[int]
    name: NotRequired[JsonText | None]
    machines: _List[JsonText]
    workers: NotRequired[_List[JsonText] | None]
    transfer: NotRequired[_List[_List[JsonNumber]] | None]
    jobs: _List[_Job]


_SHOP = TypeAdapter(_Shop)
_KEYS = [key for kind in (_Shop, _Job, _Operation, _Mode) for key in kind.__annotations__]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Parsing makes millions of objects and no cycles, so looking for cycles only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def loads(text: str, *, name: str = "instance", place: object = "the JSON text") -> Instance:
    """Read an instance. `name` serves where the text gives none, and errors start with `place`."""
    with located(place):  # counting keys is far cheaper than parsing
        limits.check_count("operations", text.count('"modes"'), limits.MAX_OPERATIONS)
        limits.check_count("modes", text.count('"time"'), limits.MAX_MODES)
    document = parse_json(text, place)
    with located(place):
        _check_kind(document)
        shop = validate(_SHOP, document, partial(_describe, document), _KEYS)
        del document
        machines, workers = shop["machines"], shop.get("workers") or []
        spell = _speller(machines), _speller(workers)
        jobs = [_job(job, *spell) for job in shop["jobs"]]
        instance = build_instance(
            shop.get("name") or name, machines, workers, jobs, shop.get("transfer")
        )
    _note_untidy_names(instance, place)
    return instance


def dumps(instance: Instance) -> str:
    """Return the instance as JSON, one operation to a line."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "machines": instance.machines,
        "workers": instance.workers,
    }
    members = [f'"{key}": {_json(value)}' for key, value in head.items()]
    if instance.transfer.any():
        rows = ([from_ticks(t, instance.scale) for t in row] for row in instance.transfer.tolist())
        members.append(f'"transfer": {_block([_json(row) for row in rows], 4)}')
    operations = _operation_lines(instance)
    jobs = [
        f'{{{_job_members(instance, job)}, "operations": {_block(operations[first:last], 6)}}}'
        for job, (first, last) in enumerate(pairwise(instance.first_operation.tolist()))
    ]
    members.append(f'"jobs": {_block(jobs, 4)}')
    return "{\n  " + ",\n  ".join(members) + "\n}\n"


def _check_kind(document: Any) -> None:
    if not isinstance(document, dict) or not document.keys() & {"format", "jobs", "machines"}:
        raise InputError('this JSON is not a shop. A shop is an object with "machines" and "jobs".')
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f'"format" is not "{FORMAT}". Name a file that holds a shop.')
    check_version(document, VERSION)


def _describe(document: Any, location: Location) -> str:
    if location[:1] == ("transfer",) and len(location) == 3:
        return f"row {int(location[1]) + 1}, column {int(location[2]) + 1}"
    if len(location) < 2 or location[0] != "jobs":
        return "the shop"
    job = document["jobs"][location[1]]
    name = job.get("name") if isinstance(job, dict) else None
    positions = [part + 1 for part in location if isinstance(part, int)]
    words = [
        f"{kind} {at}" for kind, at in zip(("job", "operation", "mode"), positions, strict=False)
    ]
    return " ".join([f"job {quote(name)}" if isinstance(name, str) else words[0], *words[1:]])


def _speller(names: list[str]) -> Callable[[str], str]:
    """A mode may differ invisibly from the one declared name that it can mean."""
    counts = Counter(map(tidy, names))
    spelling = {tidy(name): name for name in names if counts[tidy(name)] == 1}

    @cache
    def spell(name: str) -> str:
        return spelling.get(tidy(name), name)

    return spell


def _note_untidy_names(shop: Instance, place: object) -> None:
    for kind, names in (("job", shop.jobs), ("machine", shop.machines), ("worker", shop.workers)):
        for name in (name for name in names if tidy(name) != name):
            note(
                f"{place}: the {kind} {quote(name)} has a stray space or a separate accent, "
                "which is kept as part of its name."
            )
            return


def _job(job: _Job, machine: Callable[[str], str], worker: Callable[[str], str]) -> Job:
    numbers, number = [], 0
    for operation in job["operations"]:
        number = operation.get("number", number + 1)
        numbers.append(number)
    operations = [
        [
            Mode(
                machine(mode["machine"]), (who := mode.get("worker")) and worker(who), mode["time"]
            )
            for mode in operation["modes"]
        ]
        for operation in job["operations"]
    ]
    weight, release = job.get("weight"), job.get("release") or 0
    return Job(
        job["name"], operations, job.get("due"), 1 if weight is None else weight, release, numbers
    )


def _job_members(shop: Instance, job: int) -> str:
    members: dict[str, object] = {"name": shop.jobs[job]}
    if math.isfinite(shop.due[job]):
        members["due"] = plain(shop.due.item(job))
    members["weight"] = plain(shop.weight.item(job))
    members["release"] = from_ticks(shop.release.item(job), shop.scale)
    return _json(members)[1:-1]


def _operation_lines(shop: Instance) -> list[str]:
    machines = [f'"machine": {_json(name)}, ' for name in shop.machines]
    workers = [*(f'"worker": {_json(name)}, ' for name in shop.workers), ""]  # -1 is "no worker"
    columns = (shop.mode_machine.tolist(), shop.mode_worker.tolist(), shop.mode_time.tolist())
    times = {ticks: from_ticks(ticks, shop.scale) for ticks in set(columns[2])}
    modes = [
        f'{{{machines[machine]}{workers[worker]}"time": {times[ticks]}}}'
        for machine, worker, ticks in zip(*columns, strict=True)
    ]
    numbers = shop.operation_number.tolist() if has_own_numbers(shop) else None
    return [
        "{"
        + (f'"number": {numbers[operation]}, ' if numbers else "")
        + f'"modes": [{", ".join(modes[first:last])}]}}'
        for operation, (first, last) in enumerate(pairwise(shop.first_mode.tolist()))
    ]


def _block(lines: list[str], indent: int) -> str:
    margin = "\n" + " " * indent
    return f"[{margin}{(',' + margin).join(lines)}]"


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
