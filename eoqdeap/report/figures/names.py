"""Algorithms' names and looks in a study's figures."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from eoqdeap.report.figures.drawing import look
from eoqdeap.report.formats import listing
from eoqdeap.report.statistics import Statistics

_KEY = re.compile(r"(?:(?<=\[)|(?<=, ))([\w.-]+)=")


class Entrant(NamedTuple):
    """An algorithm as every figure of a study shows it."""

    name: str
    look: dict[str, Any]

    @property
    def dot(self) -> dict[str, Any]:
        return self.look | {"linestyle": "none"}


def entrants(analysis: Statistics) -> tuple[dict[str, Entrant], str]:
    """The best first, and a sentence for the captions. A look follows from the place in the
    experiment's file, so it outlasts a change of rank.
    """
    short, keys = short_names(analysis.shown)
    places = analysis.samples.algorithms
    return {name: Entrant(its, look(places.index(name))) for name, its in short.items()}, keys


def short_names(names: Sequence[str]) -> tuple[dict[str, str], str]:
    """The variants of one grid without their keys, and a caption's sentence that has those."""
    keys = {tuple(_KEY.findall(name)) for name in names if name.endswith("]")} - {()}
    short = {name: _KEY.sub("", name) if name.endswith("]") else name for name in names}
    if len(keys) != 1 or len(set(short.values())) < len(names):
        return {name: name for name in names}, ""
    return short, f" In brackets: {listing(keys.pop())}."
