"""Figures as Markdown tables, and each section's targets."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Target(NamedTuple):
    what: str
    value: float
    least: float
    most: float
    missed_because: str

    @property
    def met(self) -> bool:
        return self.least <= self.value <= self.most

    @property
    def row(self) -> list[str]:
        side, edge = ("least", self.least) if self.least > -math.inf else ("most", self.most)
        # Rounding must not hide on which side of its target a figure lies.
        near = rounded(self.value) == rounded(edge) and self.value != edge
        goal = f"at {side} {edge:,g}" + ("" if self.met else ": missed")
        goal += f", since {self.missed_because}" if self.missed_because and not self.met else ""
        return [self.what, rounded(self.value, 3 if near else 2), goal]


targets: list[Target] = []


def target(
    what: str,
    value: float,
    *,
    least: float = -math.inf,
    most: float = math.inf,
    missed_because: str = "",
) -> None:
    """Shown at the end of its section. A miss whose cause is known is stated, and is no failure."""
    targets.append(Target(what, value, least, most, missed_because))


def rounded(number: float, digits: int = 2) -> str:
    if isinstance(number, int) or not 0 < abs(number) < math.inf:
        return f"{number:,g}"
    if abs(number) < 0.01:
        return f"{number:.{digits - 1}e}"
    number = float(f"{number:.{digits}g}")
    return f"{number:,.{max(digits - 1 - math.floor(math.log10(abs(number))), 0)}f}"


def gap_text(gap: float) -> str:
    return f"{gap:.1e}"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in (headings, ["---"] * len(headings), *rows):
        cells = (rounded(cell) if isinstance(cell, int | float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |")
    print(flush=True)
