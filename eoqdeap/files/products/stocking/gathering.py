"""One value of each key for each product."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from eoqdeap.files.products.converting import Values
from eoqdeap.files.products.demand import like_demand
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
    periods: Sequence[float]  # of its demand, in a year
    history: History | None


def gather(table: Table, column: Column, goods: Goods, rows: Rows) -> Mapping[str, float]:
    with forgiving(table, column.key):
        values = goods.convert(column, read_stocking(table, column))
    values = [None if is_fault(v) else v for v in like_demand(table, column, values, rows.periods)]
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
