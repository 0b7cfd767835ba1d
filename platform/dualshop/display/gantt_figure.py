"""The Gantt chart for print."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from dualshop.display.drawing import figure_style
from dualshop.display.gantt_facts import job_transfers, worker_transfers
from dualshop.display.palette import ALERT, INK, JOB_COLOURS, MUTED
from dualshop.display.wording import shorten
from dualshop.shop.schedule import Schedule

_WIDTH = 10.0  # inches
_LETTERS_ACROSS = 165  # of a bar's label, over the whole time axis
_MAX_NAMED_LANES = 60
_MAX_NAME = 24
_MAX_VECTOR_BARS = 5_000


def gantt_figure(schedule: Schedule, view: Literal["machine", "worker"] = "machine") -> Figure:
    """Draw one lane per machine or worker, with transfers and the work done past a due date."""
    shop = schedule.instance
    if view == "machine":
        names, lane, transfer = shop.machines, schedule.machine, job_transfers(schedule)
    else:
        names, lane, transfer = shop.workers, schedule.worker, worker_transfers(schedule)
    start, end, travel = (
        schedule.start / shop.scale,
        schedule.end / shop.scale,
        transfer / shop.scale,
    )
    overdue = np.maximum(start, shop.due[shop.operation_job])
    colours = np.array(JOB_COLOURS)[shop.operation_job % len(JOB_COLOURS)]
    # A job moves while its next machine works on another, so its transfer runs below the bars.
    track = (0.33, 0.43) if view == "machine" else (-0.09, 0.03)
    marks = {
        f"{'job' if view == 'machine' else 'worker'} transfer": (
            start - travel,
            start,
            track,
            MUTED,
        ),
        "work past the job's due date": (overdue, end, (-0.42, -0.31), ALERT),
    }

    with figure_style():
        height = 1.1 + 0.34 * min(len(names), _MAX_NAMED_LANES / 2)
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        axes = figure.subplots()
        bars = _add_bars(axes, lane, start, end, (-0.34, 0.28))
        bars.set(facecolor=colours, edgecolor="white", linewidth=0.3 * (len(lane) < 2_000))
        legend = []
        for label, (left, right, band, colour) in marks.items():
            if (shown := left < right).any():
                bars = _add_bars(axes, lane[shown], left[shown], right[shown], band)
                bars.set(facecolor=colour, linewidth=0)
                legend.append(Patch(facecolor=colour, label=label))
        if legend:
            figure.legend(handles=legend, loc="outside upper right", ncols=2, handleheight=0.1)

        span = max(schedule.makespan, 1 / shop.scale)
        named = range(0, len(names), -(-len(names) // _MAX_NAMED_LANES))
        axes.set_yticks(named, [shorten(names[index], _MAX_NAME) for index in named])
        axes.set(xlim=(0, span * 1.005), ylim=(len(names) - 0.4, -0.6))
        axes.set(xlabel="Time", ylabel=view.capitalize())
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")
        if len(names) <= _MAX_NAMED_LANES:
            letters = (end - start) / span * _LETTERS_ACROSS
            _label_bars(axes, schedule, lane, letters)
    return figure


def _add_bars(
    axes: Axes,
    lane: NDArray[np.int32],
    left: NDArray[np.float64],
    right: NDArray[np.float64],
    band: tuple[float, float],
) -> PolyCollection:
    top, bottom = lane + band[0], lane + band[1]
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    bars = PolyCollection(corners.transpose(2, 0, 1), rasterized=len(lane) > _MAX_VECTOR_BARS)  # type: ignore[arg-type]
    axes.add_collection(bars, autolim=False)
    return bars


def _label_bars(
    axes: Axes, schedule: Schedule, lane: NDArray[np.int32], letters: NDArray[np.float64]
) -> None:
    """Name the job on each bar that has room for it."""
    shop = schedule.instance
    middle = (schedule.start + schedule.end) / (2 * shop.scale)
    for operation in np.flatnonzero(letters >= 1):
        name = shorten(shop.jobs[shop.operation_job[operation]], _MAX_NAME)
        if len(name) <= letters[operation]:
            place = (middle[operation], lane[operation])
            axes.text(*place, name, size=6, color=INK, ha="center", va="center", in_layout=False)
