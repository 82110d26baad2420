"""The works that a report cites: in a sentence, in a list, and for BibTeX."""

import hashlib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from eoqdeap.report.documents.latex_text import escaped
from eoqdeap.report.formats import listing
from eoqdeap.search.algorithm import BIBTEX_ENTRY

NOT_FOR_BIBTEX = ("kind", "loop", "describes")
# Publishers' entries often leave these unescaped, which only an address may.
_BARE_SIGN = re.compile(r'(\b(?:url|doi)\s*=\s*[{"][^}"]*)|(?<!\\)[&%]', re.IGNORECASE)


@cache
def works() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Citation:
    key: str
    named: bool = field(default=False, compare=False)  # the sentence has its authors already

    def __str__(self) -> str:
        authors = "" if self.named else f"{self._authors}, "
        return f" ({authors}{works()[self.key]['year']})"

    @property
    def _authors(self) -> str:
        return _in_short([name.partition(",")[0] for name in works()[self.key]["author"]])

    @property
    def in_full(self) -> str:
        work = works()[self.key]
        venue = work.get("journal") or work.get("booktitle") or work.get("institution")
        venue = venue or f"Thesis, {work['school']}"
        place = [f"{venue} {work.get('volume', '')}".strip(), work.get("pages", "")]
        where = ", ".join(filter(None, place)).replace("--", "\N{EN DASH}")
        title = work["title"] + "." * (not work["title"].endswith("?"))
        return f"{self._authors} ({work['year']}). {title} {where}."

    @property
    def bibtex(self) -> str:
        work = works()[self.key]
        fields = {key: value for key, value in work.items() if key not in NOT_FOR_BIBTEX}
        fields["author"] = " and ".join(work["author"])
        texts = {key: escaped(str(value)) for key, value in fields.items()}
        texts |= {"title": f"{{{texts['title']}}}"} | {k: work[k] for k in work.keys() & {"pages"}}
        lines = "".join(f"  {key} = {{{text}}},\n" for key, text in texts.items())
        return f"@{work['kind']}{{{self.key},\n{lines}}}\n"


@dataclass(frozen=True)
class OwnCitation(Citation):
    """A user's: a BibTeX entry, or else any words."""

    text: str = field(default="", compare=False)

    def __str__(self) -> str:
        if not BIBTEX_ENTRY.fullmatch(self.text):
            return f" ({self.text.removesuffix('.')})"
        authors = self._field("author").split(" and ")
        names = [
            name.partition(",")[0] if "," in name else name.rpartition(" ")[2] for name in authors
        ]
        return f" ({', '.join(filter(None, [_in_short(names), self._field('year')])) or self.key})"

    @property
    def in_full(self) -> str:
        fields = map(self._field, ("author", "year", "title", "journal", "booktitle"))
        return ". ".join(filter(None, fields)) or self.text

    @property
    def bibtex(self) -> str:
        if BIBTEX_ENTRY.fullmatch(self.text):
            return _BARE_SIGN.sub(lambda found: found[1] or f"\\{found[0]}", self.text) + "\n"
        # BibTeX counts braces even where a backslash escapes them.
        words = escaped(" ".join(self.text.split()).translate(str.maketrans("{}", "()")))
        return f"@misc{{{self.key},\n  key = {{{words}}},\n  note = {{{words}}},\n}}\n"

    def _field(self, name: str) -> str:
        value = r'\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}|"([^"]*)"|(\w+)'
        found = re.search(rf"[,\s]{name}\s*=\s*(?:{value})", self.text, re.IGNORECASE)
        return (
            " ".join(re.sub(r"\\\W|[{}]", "", "".join(found.groups(""))).split()) if found else ""
        )


def citation_of(cite: str) -> Citation:
    """An algorithm's `cite`. One word is taken for a key, so that a user's own .bib can fill it."""
    entry = BIBTEX_ENTRY.fullmatch(cite)
    key = entry["key"] if entry else cite
    if key in works():
        return Citation(key)
    if not re.fullmatch(r"[\w:./+-]+", key, re.ASCII):
        key = "own-" + hashlib.sha256(cite.encode(errors="replace")).hexdigest()[:8]
    return OwnCitation(key, text=cite)


def _in_short(names: list[str]) -> str:
    return listing(names) if len(names) < 3 else f"{names[0]} et al."


Paragraph = list[str | Citation]


def cited(paragraphs: Iterable[Paragraph]) -> list[Citation]:
    found = {piece for each in paragraphs for piece in each if isinstance(piece, Citation)}
    return sorted(found, key=lambda citation: citation.key)


def as_text(paragraph: Paragraph) -> str:
    return "".join(map(str, paragraph))
