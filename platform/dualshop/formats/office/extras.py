"""What a sheet shows beyond its cells' values, and calamine does not report."""

from dataclasses import dataclass, field

Position = tuple[int, int]  # row and column, from 0


@dataclass
class Extras:
    """`shown` has the cells that calamine gives otherwise: errors, open formulas and 007."""

    shown: dict[Position, str] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
