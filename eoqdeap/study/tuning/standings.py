"""What a race found."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from eoqdeap.study.tuning.space import Choice, Places, Range


class Setting(NamedTuple):
    name: str
    places: Places
    runs: int
    gap: float | None  # the estimate of its geometric mean; None if a run had no cost
    failure: str


class Round(NamedTuple):
    spent: int  # runs, by its end
    field: list[int]  # the indices of the settings that ran
    leader: int


@dataclass(frozen=True)
class Influence:
    key: str
    values: Choice | Range = field(repr=False)
    chosen: str
    gaps: list[float] = field(repr=False)  # expected along its survey, with the others as chosen

    @property
    def effect(self) -> float:
        """How many times the gap at its worst value is that at its best."""
        return max(self.gaps) / min(self.gaps)


@dataclass(frozen=True)
class Standings:
    settings: list[Setting]
    rounds: list[Round]
    factors: list[Influence]
    chosen: dict[str, Any]
    last_run: int

    @property
    def winner(self) -> Setting:
        return self.settings[self.rounds[-1].leader]
