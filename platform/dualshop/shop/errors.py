"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave is wrong. The message names the place, the cause and the cure."""


def suggest(wrong: str, valid: Iterable[str]) -> str:
    """Return a sentence that names the valid name nearest to `wrong`, or lists the first few."""
    by_folded = {name.casefold(): name for name in valid}
    if not by_folded:
        return "There are none to choose from."
    nearest = get_close_matches(wrong.casefold()[:200], by_folded, n=1, cutoff=0.5)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    names = list(by_folded.values())
    return f"Choose from {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
