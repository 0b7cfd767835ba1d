"""Read benchmark text in whichever dialect consumes it exactly."""

from collections.abc import Iterator

import numpy as np

from dualshop.formats.benchmark.dialects import DIALECTS, Misfit, Walk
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
        chosen = _choose(walks)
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
        note(f"{place}: read as a job shop with one job to a line, as no other format fits.")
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


def _choose(walks: list[Walk]) -> list[Walk]:
    """Return the fits that agree best with the line breaks, or raise the likeliest fault."""
    # Almost any lines of pairs fit a job shop of uneven jobs, so that is the last resort.
    flexible = (walk for walk in walks if walk.dialect.startswith("fj"))
    if any(not walk.misfit or _tidiness(walk) == 2 for walk in flexible):
        walks = [walk for walk in walks if not walk.by_lines]
    fits = [walk for walk in walks if not walk.misfit]
    likeliest = max(walks, key=_plausibility)
    best = max(map(_tidiness, fits), default=0)
    # A truncated file can fit another dialect by chance, but then not line by line.
    truncated = likeliest.misfit and likeliest.misfit.position == len(likeliest.values)
    if likeliest.misfit and (not fits or (not best and truncated and _tidiness(likeliest) == 2)):
        raise likeliest.misfit
    return [walk for walk in fits if _tidiness(walk) == best]


def _tidiness(walk: Walk) -> int:
    """2 if each row has a line of its own, 1 if rows at least end at line ends, else 0."""
    line_ends = np.unique(walk.numbers.line_ends)
    if walk.row_ends and line_ends[1 : len(walk.row_ends) + 1].tolist() == walk.row_ends:
        return 2
    return int(np.isin(walk.row_ends, line_ends).all())


def _plausibility(walk: Walk) -> tuple[bool, float]:
    """Rank by rows that end where lines do, then by how far the numbers made sense."""
    aligned = int(np.isin(walk.row_ends, walk.numbers.line_ends).sum())
    reach = walk.misfit.position if walk.misfit else walk.position
    if walk.dialect == "taillard":  # its first half is only times, which any numbers can be
        reach += walk.time_offset
    return aligned > len(walk.row_ends) * 0.9, reach
