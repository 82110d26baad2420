"""The words of all languages, loaded once."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

# The sections that list units, and the concept that each gives to its words.
UNIT_SECTIONS = {"packages": "package", "measures": "measure", "volumes": "room", "counts": "count"}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


class Word(NamedTuple):
    text: str
    concepts: frozenset[str] = frozenset()  # none, if the word is unknown
    unit: str = ""  # "box" for caja, "12" for dozen


@dataclass
class Lexicon:
    words: dict[str, Word] = field(default_factory=dict)
    months: dict[str, int] = field(default_factory=dict)
    totals: set[str] = field(default_factory=set)
    marks: dict[str, bool] = field(default_factory=dict)  # yes and no
    states: dict[str, str] = field(default_factory=dict)


def fold(text: str) -> str:
    """Text without capitals and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squeeze(text: str) -> str:
    """Only the letters and digits, folded: the form in which the lexicon holds a phrase."""
    return re.sub(r"[\W_]+", "", fold(text))


def languages() -> Iterator[dict[str, Any]]:
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        yield tomllib.loads(path.read_text("utf-8"))


def words_of(language: dict[str, Any]) -> Iterator[Word]:
    for concepts, listed in language["words"].items():
        yield from (Word(text, frozenset(concepts.split())) for text in _spellings(listed))
    for section, concept in UNIT_SECTIONS.items():
        for unit, listed in language.get(section, {}).items():
            yield from (Word(text, frozenset([concept]), unit) for text in _spellings(listed))


@cache
def lexicon() -> Lexicon:
    known = Lexicon()
    for language in languages():
        known.words |= {word.text: word for word in words_of(language)}
        known.totals.update(_spellings(language["totals"]))
        for mark in ("yes", "no"):
            known.marks |= dict.fromkeys(_spellings(language[mark]), mark == "yes")
        for state, listed in language["states"].items():
            known.states |= dict.fromkeys(_spellings(listed), state)
        for month, listed in enumerate(language["months"], 1):
            known.months |= dict.fromkeys(_spellings(listed), month)
    return known


def _spellings(listed: str) -> set[str]:
    return set(map(squeeze, f"{listed},{listed.translate(_UMLAUTS)}".split(",")))
