"""A summary as Markdown, in which names stay text."""

import re
from collections.abc import Iterable

from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import visible


def markdown(title: str, paragraphs: Iterable[str], tables: Iterable[TextTable]) -> str:
    parts = [f"# {_text(title)}", *map(_text, paragraphs), *map(_table, tables)]
    return "\n\n".join(parts) + "\n"


def _text(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]|#~$]|^[-+]|(?<=^\d)\.", r"\\\g<0>", visible(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _table(table: TextTable) -> str:
    def line(row: int, cells: list[str]) -> str:
        # Inside a row nothing starts a list, so figures keep their signs and points.
        texts = (_text(" " + cell)[1:] for cell in cells)
        marked = (f"**{text}**" if (row, n) in table.bold else text for n, text in enumerate(texts))
        return f"| {' | '.join(marked)} |"

    rule = "".join("|---" if n < table.labels else "|---:" for n in range(len(table.headings)))
    body = [line(-1, table.headings), rule + "|", *(line(*row) for row in enumerate(table.rows))]
    parts = [f"## {_text(table.full_title)}", "\n".join(body), _text(table.note)]
    return "\n\n".join(filter(None, parts))
