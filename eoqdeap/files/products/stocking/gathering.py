"""One value of each key for each product."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from eoqdeap.files.products.converting import Values, consult_counts
from eoqdeap.files.products.demand import Demand, like_demand
from eoqdeap.files.products.form import CAUTIOUS
from eoqdeap.files.products.goods import Goods
from eoqdeap.files.products.history import History
from eoqdeap.files.products.stocking.cells import forgiving, read_stocking
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.text import count, quote, some


class Rows(NamedTuple):
    """What is known of each row by now."""

    names: Sequence[str]
    suppliers: Sequence[str]
    live: Sequence[bool]  # its price holds today
    history: History | None
    demand: Demand | None


def gather(
    table: Table, columns: Mapping[str, Column], goods: Goods, rows: Rows, *, derive: bool
) -> dict[str, Mapping[str, float]]:
    """Call it last, so that these columns change nothing in how the rest is read.

    With `derive`, recorded periods give a demand_sd that no column does.
    """
    table.tell_marks()
    consult_counts(table, columns.values())
    found = {key: _gathered(table, column, goods, rows) for key, column in columns.items()}
    lacking = derive and "demand_sd" not in (*columns, *table.dialect.columns)
    if lacking and (deviations := _deviations(rows)):
        table.account.note("demand_sd: from the sample deviation of the recorded periods")
        found["demand_sd"] = deviations
    return found


def _deviations(rows: Rows) -> Mapping[str, float]:
    if rows.demand and rows.history:
        return rows.history.deviations(rows.names, rows.demand.amounts, rows.demand.column)
    if not (rows.demand and rows.demand.deviations):
        return {}
    pairs = zip(rows.names, rows.demand.deviations, strict=True)
    return {name: own for name, own in pairs if own is not None and not is_fault(own)}


def _gathered(table: Table, column: Column, goods: Goods, rows: Rows) -> Mapping[str, float]:
    with forgiving(table, column.key):
        values = goods.convert(column, read_stocking(table, column))
    values = [None if is_fault(v) else v for v in like_demand(table, column, values, rows.demand)]
    if rows.history:
        places = rows.history.latest(rows.names, values)
    else:
        places = {rows.names[place]: place for place, v in enumerate(values) if v is not None}
        live = [value if live else None for value, live in zip(values, rows.live, strict=True)]
        places |= _cautious_places(table, column.key, rows, live)
    return {name: values[place] or 0.0 for name, place in places.items()}


def _cautious_places(table: Table, key: str, rows: Rows, values: Values) -> dict[str, int]:
    places, by_supplier = dict[str, int](), dict[str, bool]()
    for place, (name, value) in enumerate(zip(rows.names, values, strict=True)):
        if value is not None and value != (held := values[places.setdefault(name, place)]):
            other = rows.suppliers[place] != rows.suppliers[places[name]]
            by_supplier[name] = by_supplier.get(name, False) or other
            if CAUTIOUS[key](held, value) != held:
                places[name] = place
    if by_supplier:
        words = ("longest", "shortest") if key.endswith("_days") else ("highest", "lowest")
        whose = "suppliers" if all(by_supplier.values()) else "rows"
        tell = table.account.note if whose == "suppliers" else table.account.doubt
        tell(
            f"{key}: the {words[CAUTIOUS[key] is min]} is taken for "
            f"{count(len(by_supplier), 'product')} whose {whose} differ in it "
            f"({some(map(quote, by_supplier))})"
        )
    return places
