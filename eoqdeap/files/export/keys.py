"""The columns that join two sheets, found by their values as well as their headings."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.export.survey import Survey
from eoqdeap.files.products.extras import is_dated
from eoqdeap.files.products.form import NAME_KEYS
from eoqdeap.files.tables.codes import name_finder
from eoqdeap.files.tables.shapes import is_words
from eoqdeap.files.tables.table import Column
from eoqdeap.files.vocabulary.lexicon import squeeze
from eoqdeap.text import quote

ENTITIES = frozenset(
    ["product", "supplier", "customer", "site", "category", "order", "record", "bin"]
)
BARE = frozenset(["code", "number", "name"])
_OF_A_CODE = BARE | ENTITIES | {
    "unknown", "description", "remark", "stock", "purchase", "sales", "preferred", "kind",
    "letter", "figure", "demand", "date",
}  # fmt: skip
SHORTEST_CODE = 4  # digits; shorter numbers are in too many columns to show a join by themselves


class Link(NamedTuple):
    column: Column
    parent: Survey
    key: Column  # the parent's, whose values `column` repeats

    def __str__(self) -> str:
        return f"{self.column} is {self.key} in {quote(self.parent.name)}"


def codes_of(sheet: Survey, *entities: str) -> list[Column]:
    """The columns that may name one of these, since their headings name nothing else."""
    table, found = sheet.table, []
    for column in table.columns():
        says, match = column.says, table.form.match(column.heading)
        is_value = match and match.sure and match.key not in (*NAME_KEYS, *entities)
        is_other = says.concepts & ENTITIES and not says.has(entities)
        is_other = is_other or ("product" in entities and says.has("supplier customer category"))
        may_be = says.concepts <= _OF_A_CODE or all(map(is_words, table.sample(column, 20)))
        if is_value or is_other or not may_be or table.holds_money(column):
            continue
        if says.has("date") and not ("date" in entities and says.has("code number")):
            continue
        if says.has("product code") or not is_dated(table, column):
            found.append(column)
    return found


def are_running(values: Iterable[str]) -> bool:
    return all(text.isdigit() and len(text) < SHORTEST_CODE for text in values)


def best_link(
    child: Survey,
    columns: Iterable[Column],
    parent: Survey,
    keys: Sequence[Column],
    named: Collection[Column] = (),
    least: float = 0,
) -> Link | None:
    """Most of a column's values must be the key's. Of one that is `named` so, `least` will do."""
    finder = cache(lambda key: name_finder(sorted(set(map(as_text, parent.table.cells(key))))))
    ranked = []
    for column in columns:
        values, is_named = child.values(column), column.index in {its.index for its in named}
        is_small = are_running(values)
        for key in keys if values else ():
            is_alike = (
                squeeze(column.heading) == squeeze(key.heading) and not key.says.concepts <= BARE
            )
            if is_named or is_alike or not is_small:
                share = _share(values, finder(key))
                if share >= 0.5 or (share > least and is_named):
                    merit = (
                        is_named and share >= 0.5,
                        share,
                        is_alike,
                        not key.says.has("name description"),
                    )
                    ranked.append((merit, Link(column, parent, key)))
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _share(values: Collection[str], find: Callable[[str], int | None]) -> float:
    return sum(find(text) is not None for text in values) / len(values)
