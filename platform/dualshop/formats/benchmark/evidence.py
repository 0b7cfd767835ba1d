"""Weigh the dialects against each other, where several fit a file or none does."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from dualshop.formats.benchmark.dialects import DIALECTS, Walk
from dualshop.formats.benchmark.modes import locate_modes
from dualshop.formats.benchmark.numbers import Misfit

_FLEXIBLE = ("fjsp", "fjssp-w")
_SAMPLE_LINES = 20


def choose(walks: list[Walk]) -> list[Walk]:
    """Return the walks that fit best, or raise the fault of the likeliest dialect."""
    # Almost any lines of pairs fit a job shop of uneven jobs, so that is the last resort.
    if any(walk.by_lines for walk in walks) and any(map(_is_plainly_flexible, walks)):
        walks = [walk for walk in walks if not walk.by_lines]
    fits = [(walk, _quality(walk)) for walk in walks if not walk.misfit]
    best = max((quality for _, quality in fits), default=(0, False))
    if not best[0]:
        likeliest = max(walks, key=_plausibility)
        # A damaged file can fit another dialect by chance, but then not line by line.
        if likeliest.misfit and (not fits or _is_plainly_flexible(likeliest)):
            raise _clearest_fault(likeliest, likeliest.misfit)
    return [walk for walk, quality in fits if quality == best]


def _quality(walk: Walk) -> tuple[int, bool]:
    """How well rows keep to lines (2: one each, 1: they end together), and if the shop is usual."""
    line_ends, usual = walk.numbers.filled_ends, _is_usual(walk)
    if usual and line_ends[1 : 1 + walk.jobs if walk.setups else None].tolist() == walk.row_ends:
        return 2, usual
    return int(np.isin(walk.row_ends, line_ends).all()), usual


def _clearest_fault(walk: Walk, misfit: Misfit) -> Misfit:
    """Where each job has a line, a number too few or too many shows only on a later one."""
    line_ends = walk.numbers.filled_ends.tolist()
    if len(line_ends) - 1 == walk.jobs and _share_of_rows(walk) >= 0.5:
        for job, (start, end) in enumerate(pairwise(line_ends[:-1])):
            if end <= misfit.position and walk.row_ends[job : job + 1] != [end]:
                return Misfit(
                    start,
                    f'job "J{job + 1}" does not end where its line does. '
                    "Look for a missing or extra number, or a wrong count.",
                )
    return misfit


def _is_usual(walk: Walk) -> bool:
    """In a classic job shop, every job visits every machine once."""
    if walk.dialect in _FLEXIBLE:
        return True
    if set(walk.job_sizes) != {walk.machines}:
        return False
    machines = walk.numbers.values[locate_modes(walk).machine].reshape(walk.jobs, -1)
    return bool(np.diff(np.sort(machines)).all())


def _plausibility(walk: Walk) -> tuple[float, bool, int]:
    """Rank by lines that are rows, by rows that end with lines, then by how far the walk got."""
    aligned = np.isin(walk.row_ends, walk.numbers.line_ends)
    reach = walk.misfit.position if walk.misfit else walk.position
    if walk.dialect == "taillard":  # its first half is only times, which any numbers can be
        reach += walk.time_offset
    return _share_of_rows(walk), aligned.sum() > 0.9 * len(aligned), reach


def _is_plainly_flexible(walk: Walk) -> bool:
    """A line's counts hardly ever add up to its length by chance."""
    return walk.dialect in _FLEXIBLE and _share_of_rows(walk) >= 0.5


def _share_of_rows(walk: Walk) -> float:
    """The share of the first lines that would each, taken alone, be a row in the walk's dialect."""
    count = min(_SAMPLE_LINES, walk.jobs) if walk.setups else _SAMPLE_LINES
    lines = list(pairwise(walk.numbers.filled_ends[: count + 1].tolist()))
    return sum(_is_row(walk, start, end) for start, end in lines) / max(1, len(lines))


def _is_row(walk: Walk, start: int, end: int) -> bool:
    if walk.dialect == "taillard":
        return end - start == walk.machines
    if walk.dialect == "jsp":
        machines = walk.numbers.values[start:end:2]
        closed = machines[-1] == -1 and end - start > 2
        return bool(closed or (end - start == 2 * walk.machines and max(machines) <= walk.machines))
    alone = Walk(walk.dialect, walk.numbers, start, 1, walk.machines, walk.workers)
    with suppress(Misfit):
        DIALECTS[walk.dialect](alone)
    return alone.row_ends == [end]
