"""What a model minimises or maximises."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from eoqdeap import limits
from eoqdeap.text import quote, significant


class Objective(NamedTuple):
    name: str
    text: str  # empty for the built-in cost
    sign: int  # searches minimise the objective times this

    @property
    def section(self) -> str:
        return "minimize" if self.sign > 0 else "maximize"


def objectives_in(minimize: Mapping[str, str], maximize: Mapping[str, str]) -> list[Objective]:
    return [
        Objective(name, text, sign)
        for sign, section in ((1, minimize), (-1, maximize))
        for name, text in section.items()
    ]


def objective_faults(objectives: Sequence[Objective]) -> Iterator[str]:
    if len(objectives) > limits.OBJECTIVES:
        yield f"{len(objectives)} objectives are past the limit of {limits.OBJECTIVES}"
    for place, its in enumerate(objectives):
        if its.name in (earlier.name for earlier in objectives[:place]):
            yield f"{its.section}: {quote(its.name)}: another objective has this name"


def spelt_out(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {significant(value)}" for name, value in values.items())
