"""The models of a study, gathered from what its folder records of each problem."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from eoqdeap.core.formulas.grammar import NUMERAL

Facts = Mapping[str, Any]  # of one problem; `study/provenance.py` writes them
_ENDS_IN_AMOUNT = re.compile(rf"(.*[<>]=) ?(-?{NUMERAL})")


class Part(NamedTuple):
    kind: str  # decision, function, definition, cost, minimize, maximize or limit
    name: str
    text: str  # of a limit that ends in a number, without that


@dataclass(frozen=True)
class Statement:
    """One model, and the problems that differ from each other only in its numbers."""

    parts: tuple[Part, ...]
    problems: dict[str, Facts]

    @property
    def is_whole(self) -> bool:
        return any(part.kind == "decision" for part in self.parts)

    def of_kind(self, *kinds: str) -> list[Part]:
        return [part for part in self.parts if part.kind in kinds]

    def names(self, fact: str) -> list[str]:
        """All that any of its problems lists under this fact."""
        return list(dict.fromkeys(n for its in self.problems.values() for n in its.get(fact, ())))

    def ends(self, fact: str) -> dict[str, tuple[float, float]]:
        """The least and the most of each of its "data", "keys" or "amounts"."""
        found: dict[str, list[float]] = {}
        for facts in self.problems.values():
            for name, ends in facts.get(fact, {}).items():
                found.setdefault(name, []).extend(ends)
        return {name: (min(ends), max(ends)) for name, ends in found.items()}

    def agreed(self, fact: str) -> dict[str, Any]:
        """The "draws" or the "shares" that all of its problems have alike."""
        first, *others = (facts.get(fact, {}) for facts in self.problems.values())
        return {n: its for n, its in first.items() if all(o.get(n) == its for o in others)}

    def disputed(self, fact: str) -> list[str]:
        """The "draws" or the "shares" in which its problems differ."""
        agreed = self.agreed(fact)
        return [name for name in self.names(fact) if name not in agreed]


def is_random(draw: Mapping[str, Any]) -> bool:
    return draw.get("from") != draw.get("to") or len(set(draw.get("values", ()))) > 1


def statements(setup: Mapping[str, Any]) -> list[Statement]:
    found: dict[tuple[Part, ...], dict[str, Facts]] = {}
    for problem, facts in setup.get("problems", {}).items():
        parts, amounts = [], {}
        for part in _parts(facts):
            if part.kind == "limit" and (split := _ENDS_IN_AMOUNT.fullmatch(part.text)):
                part, amounts[part.name] = part._replace(text=split[1]), [float(split[2])]
            parts.append(part)
        found.setdefault(tuple(parts), {})[problem] = facts | {"amounts": amounts}
    return [Statement(parts, problems) for parts, problems in found.items()]


def _parts(facts: Facts) -> Iterator[Part]:
    yield from map(Part._make, facts.get("statement", ()))
    for name, text in facts.get("definitions", {}).items():
        yield Part("definition", name, text)
    for name, text, amount in facts.get("formulas", ()):
        yield (
            Part("cost", name, text)
            if amount is None
            else Part("limit", name, f"{text} <= {amount!r}")
        )
    for name, text in facts.get("other_limits", {}).items():
        yield Part("limit", name, text)
    yield from map(Part._make, facts.get("objectives", ()))
