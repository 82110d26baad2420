"""A sheet of suppliers, to which other sheets refer by a code or a name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from eoqdeap.files.export.keys import BARE, Link, best_link, codes_of
from eoqdeap.files.export.survey import Survey
from eoqdeap.files.tables.codes import name_finder
from eoqdeap.files.tables.shapes import is_words
from eoqdeap.files.tables.table import Column
from eoqdeap.text import quote, some


def join_suppliers(sheets: Sequence[Survey], others: Sequence[Survey]) -> Survey | None:
    """The sheet that lists the suppliers whom these name. Their codes then give way to names."""
    names: dict[str, str] = {}
    for sheet in sheets:
        sheet.part.supplier_names = names
        columns = sheet.columns("supplier")
        codes = [column for column in columns if column.says.has("code number")]
        if codes and not columns[0].says.has("code number preferred"):
            names |= _names_by_code(sheet, codes[0], columns[0])
    free = [its for its in others if not (its.part.role or "counts" in its.signs())]
    named = [its for its in others if its.stated_role == "suppliers"]
    named += [its for its in free if "supplier" in its.title]
    for parent in dict.fromkeys([*named, *free]):
        unique = filter(parent.is_unique, parent.columns("supplier") + codes_of(parent, "supplier"))
        keys = [key for key in unique if parent in named or key.says.has("supplier unknown")]
        found = {its: _supplier_link(its, parent, keys, sure=parent in named) for its in sheets}
        if links := {sheet: link for sheet, link in found.items() if link}:
            _use_suppliers(parent, links, names)
            return parent
    return None


def _supplier_link(sheet: Survey, parent: Survey, keys: list[Column], *, sure: bool) -> Link | None:
    named = sheet.columns("supplier", sure=False)
    unnamed = [c for c in codes_of(sheet, "supplier") if not c.says.concepts <= BARE] * sure
    return best_link(sheet, named + unnamed, parent, keys, named)


def _use_suppliers(parent: Survey, links: dict[Survey, Link], names: dict[str, str]) -> None:
    first = next(iter(links.values())).key
    label = _name_column(parent, first)
    parent.part.role, parent.part.supplier_names = "suppliers", names
    parent.part.settled["supplier"] = replace(first, key="supplier")
    parent.part.joined += [label, *(link.key for link in links.values())]
    parent.joins.append(f"their names are taken from {label}")
    known = _names_by_code(parent, first, label)
    names |= known
    for sheet, link in links.items():
        sheet.part.settled["supplier"] = replace(link.column, key="supplier")
        sheet.joins.append(str(link))
        find, codes = name_finder(parent.table.texts(link.key)), parent.table.texts(first)
        places = {text: find(text) for text in set(sheet.table.texts(link.column)) - {""}}
        names |= {text: known.get(codes[at], text) for text, at in places.items() if at is not None}
        if strange := sorted(quote(text) for text, at in places.items() if at is None):
            sheet.table.account.doubt(f"{quote(parent.name)} lacks the supplier " + some(strange))


def _name_column(suppliers: Survey, key: Column) -> Column:
    """By its heading; or else the first column of words, if the key is a code."""
    worded = [
        column
        for column in codes_of(suppliers, "supplier")
        if not column.says.has("remark") and all(map(is_words, suppliers.table.sample(column)))
        if suppliers.table.sample(column, 1)
    ]
    is_code = all(any(map(str.isdigit, text)) for text in suppliers.values(key))
    named = (column for column in worded if column.says.has("name description"))
    others = (
        c
        for c in worded
        if is_code and c.index != key.index and c.says.concepts <= {"unknown", "supplier"}
    )
    return next(chain(named, others), key)


def _names_by_code(sheet: Survey, code: Column, name: Column) -> dict[str, str]:
    """Two of one name keep their codes beside it."""
    pairs = zip(sheet.table.texts(code), sheet.table.texts(name), strict=True)
    named = {its: label for its, label in pairs if its and label}
    uses = Counter(named.values())
    return {its: label if uses[label] == 1 else f"{label} ({its})" for its, label in named.items()}
