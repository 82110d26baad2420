"""The works that a report cites: in a sentence, in a list, and for BibTeX."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from eoqdeap.report.documents.latex_text import escaped
from eoqdeap.report.formats import listing

NOT_FOR_BIBTEX = ("kind", "loop", "describes")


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
        names = [name.partition(",")[0] for name in works()[self.key]["author"]]
        return listing(names) if len(names) < 3 else f"{names[0]} et al."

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


Paragraph = list[str | Citation]


def cited(paragraphs: Iterable[Paragraph]) -> list[Citation]:
    found = {piece for each in paragraphs for piece in each if isinstance(piece, Citation)}
    return sorted(found, key=lambda citation: citation.key)


def as_text(paragraph: Paragraph) -> str:
    return "".join(map(str, paragraph))
