"""The eight places where an operator plugs in."""

import re
from typing import NamedTuple


class Slot(NamedTuple):
    arguments: tuple[str, ...]
    returns: str
    takes_list: bool = False
    is_optional: bool = False  # then it may be empty, and files leave it out

    def __str__(self) -> str:
        return f"({', '.join(self.arguments)}) -> {self.returns}"


SLOTS = {
    "loop": Slot((), "may yield each population"),
    "init": Slot((), "columns"),
    "select": Slot(("individuals", "k"), "individuals"),
    "mate": Slot(("a", "b"), "(a, b)"),
    "mutate": Slot(("individual",), "(individual,)", takes_list=True),
    "improve": Slot(("individual",), "(individual,)", takes_list=True),
    "survive": Slot(("individuals", "k"), "the k individuals that stay", is_optional=True),
    "penalty": Slot(("cost", "loads"), "score"),
}

INJECTED = ("problem", "rng", "evaluator")  # handed to any operator that names them
FILLED_IN = (
    "ngen",
    "verbose",
    "low",
    "up",
    "ref_points",
)  # for DEAP's parts, unless a config sets them


def slot_for(names: list[str], source: str) -> str:
    """The slot that these names of a function's arguments suggest, or else its source."""
    if "toolbox" in names or (
        not names and re.search(r"evaluator\.(score|bounds)|yield from .*evaluator", source)
    ):
        return "loop"
    if len(names) < 2:
        return "mutate" if names else "init"
    if names[0] == "cost" or names[1] == "loads":
        return "penalty"
    if names[1] in ("k", "n", "count") or names[0] in ("individuals", "population"):
        return "select"
    return "mutate" if names[0] in ("individual", "ind") else "mate"
