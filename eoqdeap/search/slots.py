"""The six places where an operator plugs in."""

from typing import NamedTuple


class Slot(NamedTuple):
    arguments: tuple[str, ...]
    returns: str
    takes_list: bool = False

    def __str__(self) -> str:
        return f"({', '.join(self.arguments)}) -> {self.returns}"


SLOTS = {
    "init": Slot((), "columns"),
    "select": Slot(("individuals", "k"), "individuals"),
    "mate": Slot(("a", "b"), "(a, b)"),
    "mutate": Slot(("individual",), "(individual,)", takes_list=True),
    "improve": Slot(("individual",), "(individual,)", takes_list=True),
    "penalty": Slot(("cost", "loads"), "score"),
}

INJECTED = ("problem", "rng", "evaluator")  # handed to any operator that names them
