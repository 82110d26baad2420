"""Which key a heading stands for, by its words or by its usual spelling."""

import difflib
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from eoqdeap.files.headings.heading import Heading, heading

# Freight that is charged is an `other_cost` too, and that is not harmless.
HARMLESS = frozenset(["per", "unit", "pieces", "letter", "freight"])
# Where a rule has no place for one of these, the heading may still be a guess.
VAGUE = frozenset(
    ["unknown", "target", "during", "reserved", "owed", "open", "due", "bin", "free", "review"]
)
TIMING = """timing lead service fill z_value reorder_point on_hand closing on_order shelf_life
    received reserved owed transit"""
# In brackets, these make another thing of the heading: "Demand (std dev)", "Price (retail)".
TELLING = f"{TIMING} sd statistic selling revenue result previous total partial"


class Match(NamedTuple):
    key: str
    rank: int = 0  # among the key's headings; the surest has the lowest
    sure: bool = True
    usual: bool = False  # one of the key's whole spellings


class Rule(NamedTuple):
    """products.toml explains how one is written."""

    needs: list[set[str]]
    allows: frozenset[str]
    sure: bool

    @classmethod
    def parse(cls, text: str, allows: str) -> "Rule":
        parts = text.split()
        needs = [set(part.split("|")) for part in parts if part[0] not in "+?"]
        extra = (part[1:] for part in parts if part[0] == "+")
        return cls(needs, HARMLESS.union(allows.split(), extra, *needs), "?" not in parts)

    def is_met_by(self, said: frozenset[str], excused: frozenset[str] = frozenset()) -> bool:
        return said - excused <= self.allows and all(said & need for need in self.needs)


@dataclass(frozen=True)
class Key:
    usual: Sequence[str] = ()
    rules: Sequence[str] = ()
    allows: str = ""
    letters: str = ""

    @cached_property
    def parsed(self) -> list[Rule]:
        return [Rule.parse(rule, self.allows) for rule in self.rules]

    def rank(self, words: Heading) -> int | None:
        """The place of the first rule that a heading surely fits, whatever other keys it fits."""
        fitting = (rank for rank, rule in enumerate(self.parsed) if rule.is_met_by(words.concepts))
        return next(fitting, None)

    def admits(self, words: Heading) -> bool:
        """Whether all that a heading says, in brackets too, has a place in some rule."""
        return any(words.concepts - VAGUE <= rule.allows for rule in self.parsed)


@dataclass(frozen=True)
class Form:
    """The columns of one kind of table."""

    name: str  # also the name of the sheet that is read first
    keys: Mapping[str, Key]
    essential: Sequence[str]  # what marks such a table; the first is the column that names a row
    ignored: Sequence[str] = ()  # headings that are passed over without a word

    @cached_property
    def spellings(self) -> dict[str, tuple[str, int]]:
        """Each usual heading in its bare form, with its key and its place among the key's."""
        return {
            heading(text).bare: (name, place)
            for name, key in reversed(list(self.keys.items()))
            for place, text in enumerate([name, *key.usual])
        }

    def match(self, text: str) -> Match | None:
        return self._match_remembered(text)

    @cached_property
    def _match_remembered(self) -> Callable[[str], Match | None]:
        return lru_cache(maxsize=10_000)(lambda text: self._match(heading(text)))

    def by_letter(self, text: str) -> str:
        """The key whose letter in the textbooks this is, as D in "D (units/year)"."""
        if not heading(text).words:
            return ""
        (symbol, *_), *rest = heading(text).words
        for name, key in self.keys.items():
            allowed = HARMLESS.union(key.allows.split())
            if symbol in key.letters.split() and heading(text).concepts - {"unknown"} <= allowed:
                return name if all(word.concepts for word in rest) else ""
        return ""

    def misspelt(self, text: str) -> str:
        """The key that this heading misses by a slip of the finger, if any."""
        if "unknown" not in heading(text).concepts:
            return ""
        bare = "".join(letter for letter in heading(text).bare if not letter.isdigit())
        nearest = difflib.get_close_matches(bare, self.spellings, n=1, cutoff=0.78)
        return self.spellings[nearest[0]][0] if nearest and _is_slip(bare, nearest[0]) else ""

    def _match(self, whole: Heading) -> Match | None:
        spelt = self.spellings.get(whole.bare, ("", 0))[0]
        outside = whole.outside_brackets
        changed = bool((whole.concepts - outside.concepts).intersection(TELLING.split()))
        found = self._by_words(whole)
        if not (found and found.sure) and not changed:
            shorter = self._by_words(outside)
            if spelt:
                found = shorter if shorter and shorter.key == spelt else Match(spelt)
                found = found._replace(sure=True)
            elif shorter and (shorter.sure or not found):
                found = shorter
        return found and found._replace(usual=found.key == spelt)

    def _by_words(self, words: Heading) -> Match | None:
        said = words.concepts
        matches = (
            Match(name, rank, rule.sure and said <= rule.allows)
            for name, key in self.keys.items()
            for rank, rule in enumerate(key.parsed)
            if rule.is_met_by(said, VAGUE)
        )
        return max(matches, key=lambda match: match.sure, default=None)


def read_keys(name: str, others: Iterable[str] = ()) -> dict[str, Key]:
    """The keys of a TOML file beside this one, and `others`, known by their own names alone."""
    listed = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))
    keys = {key: Key(**entries) for key, entries in listed.items()}
    return keys | {key: Key() for key in others if key not in keys}


def _is_slip(word: str, meant: str) -> bool:
    """Whether a word is a slip or two of the finger from another, rather than a different word."""
    edits = difflib.SequenceMatcher(None, word, meant).get_opcodes()
    changed = [max(a2 - a1, b2 - b1) for tag, a1, a2, b1, b2 in edits if tag != "equal"]
    swapped = sorted(word) == sorted(meant)
    near = swapped or sum(changed) <= 1 + (len(meant) > 9)
    return len(meant) > 4 and word[:1] == meant[0] and word != meant and near
