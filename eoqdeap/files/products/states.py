"""What a cell says of its row's status: discontinued, blocked, cancelled and so on."""

import re
from datetime import date
from functools import lru_cache

from eoqdeap.files.cells.grid import Cell, as_text
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.tables.shapes import is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import days_of
from eoqdeap.files.vocabulary.lexicon import lexicon, squeeze
from eoqdeap.files.vocabulary.words import concepts_in, words_in

_WHOSE = {"filler", "product", "supplier", "purchase", "order", "kind", "remark", "letter", "date"}
_OF_A_STATUS = {*_WHOSE, "sales", "record", "stock", "bin", "lot", "code", "name", "unknown"}
_FLAGGED = ("active", "discontinued", "blocked", "cancelled", "closed", "unusable")
_TICKS = {"✓": True, "✔": True, "✗": False}


def mark_in(cell: Cell) -> bool | None:
    """Yes or no, if the cell says either."""
    text = as_text(cell)
    return _TICKS.get(text, lexicon().marks.get(squeeze(text.removesuffix(".0"))))


def holds_marks(table: Table, column: Column) -> bool:
    sample = set(table.sample(column))
    return bool(sample) and all(mark_in(cell) is not None for cell in sample)


def tells_status(table: Table, column: Column) -> bool:
    """Whether any of its cells says something else than that all is well."""
    says = column.says
    is_kind = says.has("kind") and says.concepts <= _OF_A_STATUS
    if not (is_kind or flagged_state(column.heading)):
        return False
    cells = set(table.cells(column))
    if not is_kind and any(is_number(cell) and mark_in(cell) is None for cell in cells):
        return False  # such as the units that are blocked, or a discount
    return any(state_in(column, cell) for cell in cells)


def state_in(column: Column, cell: Cell) -> str:
    """One of the vocabulary's [states]; or nothing, if the row is in order."""
    text, flagged = as_text(cell), flagged_state(column.heading)
    if flagged and (mark := mark_in(cell)) is not None:
        return "blocked" * (not mark) if flagged == "active" else flagged * mark
    if flagged and flagged != "active" and (moment := heading(text).moment):  # since when it is
        days = days_of(moment)
        return flagged * bool(days and days[0] <= date.today().toordinal())
    return _state_named(text).replace("active", "")


@lru_cache(maxsize=1024)
def flagged_state(text: str) -> str:
    """That of a heading such as "Is active" or "Purchasing blocked"."""
    if "customer" in concepts_in(text):
        return ""
    own = [word.text for word in words_in(text) if not word.concepts or word.concepts - _WHOSE]
    states = lexicon().states
    state = states.get(squeeze(text)) or states.get("".join(own), "")
    return state if state in _FLAGGED else ""


def _state_named(text: str) -> str:
    """ "90 - Cancelled by customer" is cancelled, but "Received in part" is not closed."""
    words, states = list(map(squeeze, re.findall(r"[^\W\d_]+", text))), lexicon().states
    if whole := states.get("".join(words)):
        return whole
    first = states.get(words[0], "") if words and len(words[0]) > 2 else ""
    is_return = "returned" in map(states.get, [*words, "".join(words[-2:])])
    return (
        "returned"
        if is_return and first != "moved"
        else first * (first not in ("closed", "returned"))
    )
