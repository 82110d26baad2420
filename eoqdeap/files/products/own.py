"""The user's own model in a table: formulas, and the data that they name."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from eoqdeap.core.formulas.grammar import words_in
from eoqdeap.files.products.form import SECTIONS
from eoqdeap.files.tables.columns import find_column, refuse_rivals
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.model.names import KNOWN

_LABEL = re.compile(
    r"(cost|limit)s?\.(?! )(.+)|(data|define|minimize|maximize)\.(?! )(.+)", re.IGNORECASE
)


def own_key(label: str) -> str:
    """ "costs.freight" for such a label, however it is capitalised; else nothing."""
    found = _LABEL.fullmatch(label)
    if not found:
        return ""
    return f"{found[1].lower()}s.{found[2]}" if found[1] else f"{found[3].lower()}.{found[4]}"


def nested(keys: Mapping[str, Any]) -> dict[str, Any]:
    """With {"costs.freight": x} as {"costs": {"freight": x}}."""
    tables: dict[str, Any] = {}
    for key, value in keys.items():
        section, dot, name = key.partition(".")
        if dot:
            tables.setdefault(section, {})[name] = value
        else:
            tables[key] = value
    return tables


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later keys win. Costs, limits and data do so name by name."""
    keys: dict[str, Any] = {}
    for key, value in (entry for layer in layers for entry in layer.items()):
        both = key in SECTIONS and isinstance(keys.get(key), Mapping) and isinstance(value, Mapping)
        keys[key] = {**keys[key], **value} if both else value
    return keys


def data_named(*layers: Mapping[str, Any]) -> set[str]:
    """The data that the formulas among these keys ask for."""
    keys = merged(*layers)
    tables = (keys.get(section) for section in SECTIONS if section != "data")
    texts = (text for table in tables if isinstance(table, Mapping) for text in table.values())
    defined = keys["define"] if isinstance(keys.get("define"), Mapping) else ()
    named = {word for text in texts if isinstance(text, str) for word in words_in(text)}
    return named.difference(KNOWN, defined)


def labelled_columns(table: Table) -> dict[str, Column]:
    """The columns with headings such as costs.freight or data.weight."""
    columns: dict[str, Column] = {}
    for index, text in enumerate(table.headings):
        column = Column(index, text, own_key(text))
        if column.key and columns.setdefault(column.key, column) != column:
            refuse_rivals(table, columns[column.key], column, "keep one")
    return columns


def formulas_in(table: Table, columns: Mapping[str, Column]) -> dict[str, Any]:
    """The formula under each such heading, in whichever row it stands."""
    formulas: dict[str, str] = {}
    for key, column in columns.items():
        for row in () if key.startswith("data.") else table.rows:
            if (text := table.text(row, column)) and formulas.setdefault(key, text) != text:
                table.fault(row, column, "a formula is for all products, but this one differs")
    return nested(formulas)


def data_columns(table: Table, names: Collection[str]) -> dict[str, Column]:
    """The column of each of these data: as the user chose it, or else by its heading."""
    columns = {}
    for name in sorted(names):
        key = f"data.{name}"
        if name in table.dialect.columns and name not in table.form.keys:
            if chosen := table.dialect.columns[name]:
                columns[key] = find_column(table, chosen, f"--column {name}", key)
            continue
        every = table.columns(key)
        fitting = [c for c in every if c.heading == name] or [
            c for c in every if _as_name(name) in map(_as_name, _spellings(c))
        ]
        if fitting[1:]:
            refuse_rivals(table, replace(fitting[0], key=name), fitting[1])
        if fitting:
            columns[key] = fitting[0]
    return columns


def read_datum(table: Table, column: Column) -> list[float | None]:
    """As it stands, whatever unit its heading names; 5% is 0.05."""
    amounts = table.each(column, lambda row, cell: table.amount(row, column, cell))
    return [amount.number if amount else None for amount in amounts]


def _spellings(column: Column) -> tuple[str, str]:
    return column.heading, column.says.outside_brackets.text


def _as_name(text: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))
