"""A first look at a sheet, and the role that follows from it."""

import tomllib
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.products.extras import detail_columns, is_dated
from eoqdeap.files.products.form import DETAILS
from eoqdeap.files.products.history import holds_dates
from eoqdeap.files.products.lookalikes import may_be_selling
from eoqdeap.files.products.part import Part
from eoqdeap.files.tables.columns import candidates, find_column
from eoqdeap.files.tables.shapes import is_blank
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.vocabulary.words import concepts_in, words_in

SELLING = {"sales", "sold", "demand", "customer"}
MOST_COMPARED = 5_000  # of a column's cells, spread over all of its rows
# Whose orders these are, which their concept does not say.
_IMPLIED = {"po": "purchase", "pos": "purchase", "bestellung": "purchase", "so": "sales"}


class Survey:
    def __init__(self, table: Table, role: str = "") -> None:
        """`role` is the one that the user has stated."""
        self.table, self.name, self.stated_role = table, table.grid.sheet, role
        self.part = Part(role, is_main=False)
        self.title = _meaning(self.name)
        self.said = frozenset[str]().union(*map(_meaning, table.headings))
        self.product: Column | None = None  # by which it is joined
        self.joins: list[str] = []  # in words
        self.unread = ""  # why it is not read, if it looks as if it mattered
        self.is_appended = False  # to another sheet's table

    def columns(self, *keys: str, sure: bool = True) -> list[Column]:
        """Those that the user has chosen for these keys, or else that fit them."""
        table, chosen = self.table, self.table.dialect.columns
        named = [find_column(table, chosen[k], f"--column {k}", k) for k in keys if chosen.get(k)]
        found = candidates(table, [column.index for column in named])
        fitting = (entry for key in keys if key not in chosen for entry in found[key])
        return named + [column for match, column in fitting if match.sure or not sure]

    def has(self, *keys: str) -> bool:
        return bool(self.columns(*keys))

    def has_detail(self, *keys: str) -> bool:
        used = [self.product.index] if self.product else []
        chosen = self.table.dialect.columns
        return any(chosen.get(key) or detail_columns(self.table, key, used) for key in keys)

    def values(self, column: Column) -> set[str]:
        """Some of its distinct texts."""
        cells = self.table.cells(column)
        spread = set(cells[:: len(cells) // MOST_COMPARED + 1])
        return {as_text(cell) for cell in spread if not is_blank(cell)}

    def is_unique(self, column: Column) -> bool:
        cells = [cell for cell in self.table.cells(column) if cell != ""]
        return len(set(cells)) == len(cells) > len(self.table.rows) / 2

    @property
    def dates(self) -> list[Column]:
        """The likeliest to say when a row happened comes first."""
        table = self.table

        def merit(column: Column) -> tuple[bool, ...]:
            said = concepts_in(column.heading)
            has_gaps = any(map(is_blank, set(table.cells(column))))
            is_later = bool(said & {"due", "expected", "other_cost", "sold", "received"})
            return has_gaps, is_later, not said & {"order", "record"}, "date" not in said

        stating = (c for c in table.columns("date") if not c.says.has("valid product"))
        plain = self.columns("date")
        return sorted(
            (c for c in stating if is_dated(table, c) or (c in plain and holds_dates(table, c))),
            key=merit,
        )

    @cached_property
    def has_months(self) -> bool:
        """Whether its demand may stand in a column for each period."""
        moments = (column.says.moment for column in self.table.columns())
        return sum(bool(moment and moment.period) for moment in moments) > 2

    @property
    def has_cost(self) -> bool:
        """A price that is no selling price."""
        return any(not may_be_selling(column) for column in self.columns("price"))

    @property
    def is_result(self) -> bool:
        """Of someone's own calculation."""
        words = (word.text for column in self.table.columns() for word in column.says.words)
        return "result" in self.title or "eoq" in words

    def signs(self) -> set[str]:
        """roles.toml explains them."""
        signs = {f"@{concept}" for concept in self.title} | {f":{its}" for its in self.said}
        signs |= {column.key for column in self.columns(*self.table.form.keys)}
        signs |= {column.key for column in self.columns("quantity", sure=False)}
        signs |= {key for key in DETAILS.keys if key != "status" and self.has_detail(key)}
        repeats = self.product and not self.is_unique(self.product)
        seen = {
            "repeats": repeats,
            "dated": self.dates,
            "months": self.has_months,
            "cost": self.has_cost,
        }
        signs |= {sign for sign, shows in seen.items() if shows}
        for sign, rules in _rules()["signs"].items():
            signs |= {sign} if any(_holds(rule, signs) for rule in rules) else set()
        return signs

    def likely_role(self) -> str:
        """Of a sheet that names products."""
        signs = self.signs()
        return str(next(role for role, rule in _rules()["roles"] if _holds(rule, signs)))


@cache
def _rules() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("roles.toml").read_text("utf-8"))


def _holds(rule: str, signs: set[str]) -> bool:
    return all(
        signs.isdisjoint(part.removeprefix("!").split("|")) == part.startswith("!")
        for part in rule.split()
    )


def _meaning(text: str) -> frozenset[str]:
    implied = {_IMPLIED[word.text] for word in words_in(text) if word.text in _IMPLIED}
    return concepts_in(text) | implied
