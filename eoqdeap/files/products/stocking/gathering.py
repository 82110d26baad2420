"""One value of each key for each product."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from eoqdeap.files.products.converting import Values, consult_counts
from eoqdeap.files.products.demand import Demand, like_demand
from eoqdeap.files.products.form import CAUTIOUS
from eoqdeap.files.products.goods import Goods
from eoqdeap.files.products.history import History
from eoqdeap.files.products.stocking.cells import forgiving, read_stocking
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.files.values.durations import DAYS_IN, time_unit
from eoqdeap.text import count, quote, some


class Rows(NamedTuple):
    """What is known of each row by now."""

    names: Sequence[str]
    suppliers: Sequence[str]
    live: Sequence[bool]  # its price holds today
    history: History | None
    demand: Demand | None


def gather(
    table: Table, columns: Mapping[str, Column], goods: Goods, rows: Rows, given: Mapping[str, Any]
) -> dict[str, Mapping[str, float]]:
    """Call it last, so that these columns change nothing in how the rest is read."""
    table.tell_marks()
    consult_counts(table, columns.values())
    found: dict[str, Mapping[str, float]] = {}
    for key, column in columns.items():
        lead = columns.get("lead_time_days") if key == "lead_time_sd_days" else None
        with forgiving(table, key):
            values = read_stocking(table, column, time_unit(lead.heading) if lead else "")
            values = like_demand(table, column, goods.convert(column, values), rows.demand)
        found[key] = _by_product(table, key, [None if is_fault(v) else v for v in values], rows)
    if "on_hand" in columns and "on_hand" not in given:
        _doubt_blanks(table, columns["on_hand"], found["on_hand"], rows)
    if (spread := columns.get("demand_sd")) and spread.says.has("lead"):
        found["demand_sd"] = _from_lead_time(table, spread, found, given.get("lead_time_days"))
    if "demand_sd" in given:
        if rows.demand and set(rows.demand.periods) != {1} and not table.dialect.demand_per:
            table.account.doubt("the demand_sd that is given is a year's, unlike the demand here")
    elif "demand_sd" not in (*columns, *table.dialect.columns) and (derived := _deviations(rows)):
        table.account.note("demand_sd: from the sample deviation of the recorded periods")
        found["demand_sd"] = derived
    return found


def _doubt_blanks(table: Table, column: Column, stock: Mapping[str, float], rows: Rows) -> None:
    if blank := [quote(name) for name in dict.fromkeys(rows.names) if name not in stock]:
        table.account.doubt(
            f"no stock under {column}, so no time to order, for {some(blank)}; "
            "--on-hand 0 fills it in"
        )


def _from_lead_time(
    table: Table, column: Column, found: Mapping[str, Mapping[str, float]], usual_days: object
) -> dict[str, float]:
    """A year's deviations, from those of the demand in a lead time."""
    table.account.note(f"demand_sd: {column} is for a lead time, and is scaled to a year")
    leads = {
        name: found.get("lead_time_days", {}).get(name, usual_days) for name in found[column.key]
    }
    return {
        name: found[column.key][name] * math.sqrt(DAYS_IN["year"] / days)
        for name, days in leads.items()
        if isinstance(days, int | float) and days > 0
    }


def _deviations(rows: Rows) -> Mapping[str, float]:
    if rows.demand and rows.history:
        return rows.history.deviations(rows.names, rows.demand.amounts, rows.demand.column)
    if not (rows.demand and rows.demand.deviations):
        return {}
    pairs = zip(rows.names, rows.demand.deviations, strict=True)
    return {name: own for name, own in pairs if own is not None and not is_fault(own)}


def _by_product(table: Table, key: str, values: Values, rows: Rows) -> Mapping[str, float]:
    if rows.history and key in ("on_hand", "on_order"):  # an older row's has been sold, or has come
        last = rows.history.latest(rows.names, rows.names)
        places = {name: place for name, place in last.items() if values[place] is not None}
    elif rows.history:
        places = rows.history.latest(rows.names, values)
    else:
        places = {rows.names[place]: place for place, v in enumerate(values) if v is not None}
        live = [value if live else None for value, live in zip(values, rows.live, strict=True)]
        places |= _cautious_places(table, key, rows, live)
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
