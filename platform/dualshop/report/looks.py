"""A colour and a marker for each algorithm, from Okabe and Ito's and Paul Tol's schemes."""

from collections.abc import Mapping
from itertools import cycle
from typing import NamedTuple


class Look(NamedTuple):
    """How an algorithm is drawn. The marker tells it apart in black and white."""

    colour: str
    marker: str


_BUILT_IN = {
    "iavoa": Look("#d55e00", "o"),
    "nsga2": Look("#0072b2", "s"),
    "spea2": Look("#009e73", "^"),
    "local-search": Look("#cc79a7", "D"),
}
_OTHERS = (
    Look("#e69f00", "v"),
    Look("#332288", "P"),
    Look("#56b4e9", "X"),
    Look("#882255", "<"),
    Look("#999933", ">"),
    Look("#000000", "p"),
    Look("#44aa99", "h"),
    Look("#888888", "*"),
)


def assign_looks(uses: Mapping[str, str]) -> dict[str, Look]:
    """Give a look to each name in `uses`, which maps it to the algorithm that it runs.

    A built-in algorithm has the same look in every report. It goes to the name that is the
    algorithm's own, or else to the first that runs it.
    """
    free = {use: look for use, look in _BUILT_IN.items() if use not in uses}
    others = cycle(_OTHERS)
    return {
        name: _BUILT_IN.get(name) or free.pop(use, None) or next(others)
        for name, use in uses.items()
    }
