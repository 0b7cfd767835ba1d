import pytest

from dualshop.display.drawing import figure_bytes, figure_style
from dualshop.display.gantt_figure import gantt_figure
from tests.plans import awkward_shop, tiny_plan
from tests.shops import random_schedule


def spans(bars):
    """The lane, start and end of each bar."""
    boxes = (path.get_extents() for path in bars.get_paths())
    return sorted((round(box.y0), box.x0, box.x1) for box in boxes)


@pytest.mark.parametrize(
    ("view", "operations", "transfers"),
    [
        (
            "machine",
            [(0, 0, 3), (0, 7, 10), (1, 0, 4), (1, 4, 6), (1, 6, 8)],
            [(0, 6, 7), (1, 3, 4)],
        ),
        (
            "worker",
            [(0, 0, 3), (0, 4, 6), (0, 7, 10), (1, 0, 4), (1, 6, 8)],
            [(0, 3, 4), (0, 6, 7)],
        ),
    ],
)
def test_the_bars_are_the_schedule(tiny, view, operations, transfers):
    """J2 is due at 9 and ends at 10."""
    (axes,) = gantt_figure(tiny_plan(tiny).front[1], view).axes
    assert list(map(spans, axes.collections)) == [operations, transfers, [(0, 9, 10)]]


def test_names_stay_text():
    figure = gantt_figure(random_schedule(awkward_shop(), 1))
    with figure_style():
        svg = figure_bytes(figure).decode()
    assert "&lt;img src=x" in svg
    assert "[red]$x_1$[/b]</text>" in svg
    assert "\x1b" not in svg
