"""Read benchmark text in whichever dialect consumes it exactly."""

from collections.abc import Iterator

from dualshop.formats.benchmark.dialects import DIALECTS, Misfit, Walk
from dualshop.formats.benchmark.evidence import choose
from dualshop.formats.benchmark.modes import first_fault, locate_modes, to_instance
from dualshop.formats.benchmark.numbers import Numbers, scan
from dualshop.formats.notes import listing, located, note
from dualshop.shop import limits
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance

_LONGEST_HEADER = 6  # Taillard's: jobs, machines, two seeds and two bounds


def read_benchmark(text: str, name: str, place: object, dialect: str | None = None) -> Instance:
    """Return the shop in `text`. Without a `dialect`, the numbers and the line breaks decide."""
    numbers = scan(text, place)
    try:
        walks = list(_walks(numbers, [dialect] if dialect else list(DIALECTS)))
        chosen = choose(walks)
        with located(place):
            shops = {to_instance(walk, name): walk.dialect for walk in chosen}
    except Misfit as misfit:
        line = numbers.line(misfit.position)
        raise InputError(f"{place}, line {line}: {misfit.message}") from None
    if len(shops) > 1:
        dialects = list(dict.fromkeys(shops.values()))
        if len(dialects) == 1:
            raise InputError(f"{place}: the header's end is unclear. Put it on a line of its own.")
        raise InputError(
            f"{place}: the file is ambiguous: it reads as different shops in the formats "
            f"{listing(dialects)}. Say which it is, as in --format {dialects[0]}."
        )
    if chosen[0].by_lines and not dialect:
        note(f"{place}: read as a job shop with one job to a line, the format that fits best.")
    return next(iter(shops))


def _walks(numbers: Numbers, dialects: list[str]) -> Iterator[Walk]:
    jobs = _announced(numbers, 0, "jobs", limits.MAX_OPERATIONS)
    machines = _announced(numbers, 1, "machines", limits.MAX_MACHINES)
    on_first_line = int(numbers.line_ends[0])
    sizes = [on_first_line] if 2 <= on_first_line <= _LONGEST_HEADER else []
    if on_first_line not in (2, 3):  # the first job may share the header's line
        sizes += [2, 3]
    for dialect in dialects:
        for size in sizes:
            walk = Walk(dialect, numbers, size, jobs, machines)
            if dialect == "fjssp-w":
                try:
                    if size < 3:
                        raise Misfit(0, "the header lacks the number of workers. Add it.")
                    walk.workers = _announced(numbers, 2, "workers", limits.MAX_WORKERS)
                except Misfit:
                    if len(dialects) == 1 and size == sizes[-1]:
                        raise
                    continue
            yield _follow(walk)


def _announced(numbers: Numbers, position: int, what: str, limit: int) -> int:
    if position >= len(numbers.values):
        raise Misfit(position, f"the file ends before the number of {what}. It is truncated.")
    value = numbers.values[position]
    if not 1 <= value <= limit or value % 1:
        raise Misfit(
            position,
            f"the header announces {numbers.show(position)} {what}. "
            f"Write a whole number from 1 to the limit of {limit:,}.",
        )
    return int(value)


def _follow(walk: Walk) -> Walk:
    try:
        DIALECTS[walk.dialect](walk)
        if extra := len(walk.values) - walk.position:
            raise Misfit(
                walk.position,
                f"the {walk.jobs:,} jobs that the header announces end here, but more numbers "
                f"follow ({extra:,}). Remove them, or correct the header.",
            )
    except Misfit as misfit:
        walk.misfit = misfit
    # A wrong number throws the walk off later than where it stands, so it is the better clue.
    walk.misfit = first_fault(walk, locate_modes(walk)) or walk.misfit
    return walk
