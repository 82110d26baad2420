"""Where headings cannot tell which column is meant, the numbers under them may."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.headings.forms import Match
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.converting import COUNTS
from eoqdeap.files.products.form import DATE_KEYS, NAME_KEYS, PROBLEM_KEYS
from eoqdeap.files.products.history import holds_dates
from eoqdeap.files.tables.columns import Candidates
from eoqdeap.files.tables.shapes import is_number, is_value
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.values.flags import TEXT_KEYS

Entry = tuple[Match, Column]


def sift(table: Table, found: Candidates) -> None:
    """Move columns to the key that their cells show, and drop those that fit none."""
    counted = [entry for entry in found["min_order"] if entry[1].says.has("quantity")]
    if len(counted) == 1 < len(found["min_order"]) and not found["min_qty"]:
        [(match, column)] = counted  # beside another minimum, an MOQ is the break
        found["min_order"].remove((match, column))
        found["min_qty"].append((match, Column(column.index, column.heading, "min_qty")))
    for key, other, shows in _LOOKALIKES:
        for match, column in [entry for entry in found[key] if shows(table, entry[1])]:
            found[key].remove((match, column))
            moved = Column(column.index, column.heading, other)
            found[other].append((Match(other, 50, match.sure), moved))
    _drop_money(table, found)
    for key, listed in found.items():
        listed[:] = [entry for entry in listed if entry[0].usual or _fits(table, key, entry[1])]
        listed[:] = [entry for entry in listed if table.sample(entry[1], 1)] or listed
    if not found["price"]:  # "price_unit" is also how some programs say "unit price"
        for match, column in found.pop("price_unit", []):
            found["price"].append((match, Column(column.index, column.heading, "price")))
    _drop_results(table, found)
    _drop_summed(table, found)
    _drop_larger_packs(table, found)


def merit(entry: Entry) -> tuple[float, ...]:
    """The lowest is the best. Two of equal merit are rivals."""
    match, column = entry
    says = column.says
    if column.key == "demand":
        period = PER_YEAR[says.period[1]] / says.period[0] if says.period else 2
        from_a_year = abs(math.log(period)), period, abs(math.log(says.window or 1))
        return not match.sure, says.has("previous"), *from_a_year, match.rank
    return not match.sure, says.has("package"), match.rank


def is_line_total(table: Table, cost: Column, amount: Column, names: Column | None) -> bool:
    """Whether a history's cost rises in step with the amount in its row."""
    lines: dict[str, dict[float, float]] = defaultdict(dict)
    for row in table.rows[:2000]:
        if (size := table.peek(row, amount)) and (money := table.peek(row, cost)):
            lines[table.text(row, names)][size] = money
    steps = [
        [first, money, first * size / base]
        for (base, first), *others in map(dict.items, lines.values())
        for size, money in others
    ]
    return not _per_unit(cost) and mostly(steps, lambda a, b, due: abs(b - due) < abs(b - a) / 5)


def mostly(rows: Sequence[Sequence[float]], test: Callable[..., bool]) -> bool:
    return bool(rows) and sum(test(*row) for row in rows) >= 0.8 * len(rows)


def has_no_digits(table: Table, column: Column) -> bool:
    sample = "".join(map(as_text, table.sample(column)))
    return bool(sample) and not any(map(str.isdigit, sample))


def _holds_counts(table: Table, column: Column) -> bool:
    """ "Order unit" over 12 and 24, where "Price unit" over 100 would be what a price is for."""
    sample = table.sample(column)
    return bool(sample) and all(map(is_number, sample)) and not column.says.has("price cost")


_LOOKALIKES: list[tuple[str, str, Callable[[Table, Column], bool]]] = [
    ("holding_cost", "holding_rate", Table.in_percent),
    ("discount_rate", "discount", lambda t, c: c.says.bare == "discount" and has_no_digits(t, c)),
    ("quantity", "uom", lambda t, c: not c.says.has("quantity") and has_no_digits(t, c)),
    ("demand", "uom", lambda t, c: c.says.has("unit") and has_no_digits(t, c)),
    ("purchase_uom", "order_multiple", _holds_counts),
    ("site", "uom", lambda _, c: c.says.has("unit")),
    ("date", "demand_per", lambda t, c: c.says.has("period") and has_no_digits(t, c)),
]


def _fits(table: Table, key: str, column: Column) -> bool:
    sample = table.sample(column)
    if key in DATE_KEYS:
        return holds_dates(table, column)
    if key == "demand" and column.says.currency and column.says.has("sales"):
        return False
    if key == "demand_per":
        return all(heading(as_text(cell)).period for cell in sample)
    if key == "uom":
        return not all(map(is_value, sample)) or column.says.has("uom")
    if key in (*NAME_KEYS, *TEXT_KEYS, "price_unit"):
        return bool(sample)
    if key in PROBLEM_KEYS and len(set(sample)) > 1:
        return False
    if key in ("min_qty", "max_qty", "quantity", "break_price", "pack"):
        return not has_no_digits(table, column) and bool(sample)
    # An error in a formula must be reported, and not pass for an empty column.
    return any(is_value(cell) or not isinstance(cell, str) for cell in sample)


def _per_unit(column: Column) -> bool:
    return column.says.has("unit pieces package measure")


def _drop_money(table: Table, found: Candidates) -> None:
    """A minimum order of $1,500 is not 1,500 units."""
    for key in (*COUNTS, "quantity"):
        for match, column in [entry for entry in found[key] if table.holds_money(entry[1])]:
            if not column.says.currency:  # or else it is refused, or was never a count
                found[key].remove((match, column))
                if match.sure:
                    table.account.doubt(f"{column} holds money, not units, and is left out")


def _drop_larger_packs(table: Table, found: Candidates) -> None:
    """Of a case and a pallet, the one that the table buys by counts, or else the smaller."""
    packs = [entry for entry in found["pack"] if entry[0].sure]
    if len({column.says.unit for _, column in packs}) < max(len(packs), 2):
        return
    others = [c for key, entries in found.items() if key != "pack" for _, c in entries]
    cells = (cell for c in others if c.key.endswith(("uom", "unit")) for cell in table.sample(c))
    named = {c.says.unit for c in others} | {heading(as_text(cell)).unit for cell in set(cells)}
    kept = [entry for entry in packs if entry[1].says.unit in named - {""}] or [
        entry
        for entry in packs
        if all(mostly(table.pairs(entry[1], c), operator.le) for _, c in packs)
    ][:1]
    found["pack"] = kept or packs


def _drop_summed(table: Table, found: Candidates) -> None:
    """Costs that add up to a total beside them are a year's."""
    totals = [column for column in table.columns() if column.says.has("total")]
    for total, holding, order in product(totals, found["holding_cost"], found["order_cost"]):
        rows = table.pairs(total, holding[1], order[1])
        if not _per_unit(holding[1]) and mostly(rows, lambda t, h, o: abs(h + o - t) < t / 500):
            found["holding_cost"].remove(holding)
            found["order_cost"].remove(order)
            table.account.note(f"{holding[1]} and {order[1]} are results: they add up to {total}")
            return


def _drop_results(table: Table, found: Candidates) -> None:
    """A sheet that computes the EOQ has a year's costs under the same words as its inputs."""
    prices = found["price"]
    prices[:] = [
        (match, column)
        for match, column in prices
        if _per_unit(column)
        or not column.says.has("cost")
        or not any(mostly(table.pairs(column, c), lambda a, b: a > 1.5 * b) for _, c in prices)
    ]
    computes = any(heading(text).has("result") for text in table.headings)
    for entry in list(found["holding_cost"]):
        match, column = entry
        yearly = column.says.period == (1, "year")
        if _per_unit(column) or not (computes or yearly):
            continue
        twins = [
            other
            for other in found["order_cost"]
            if computes
            and mostly(table.pairs(column, other[1]), lambda a, b: math.isclose(a, b, rel_tol=0.05))
        ]
        found["order_cost"] = [other for other in found["order_cost"] if other not in twins]
        found["holding_cost"].remove(entry)
        dear = prices and mostly(table.pairs(column, prices[0][1]), lambda a, b: a > b)
        if not (twins or dear):
            sure = match.sure and (match.usual or not yearly)
            found["holding_cost"].append((match._replace(sure=sure, rank=60), column))
