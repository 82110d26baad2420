"""One rule for each key: whose its values are, and how several of them become one."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeVar

from eoqdeap.files.facts.rows import Owner, Rows, spell
from eoqdeap.files.products.converting import Values
from eoqdeap.files.products.form import CAUTIOUS, LEAD_KEYS, PROBLEM_KEYS, SUPPLIER_TERMS
from eoqdeap.files.tables.table import Column, is_fault
from eoqdeap.text import quote

Whose = TypeVar("Whose", bound=Owner | tuple[Any, ...])
FEWEST_ALIKE = 3  # products whose parts are all equal, for that to be a total that is repeated


class Facts(NamedTuple):
    """What a sheet states of one key: a value in each row, or None."""

    rows: Rows
    column: Column
    values: Values


def agreed(facts: Facts, owners: Sequence[Owner]) -> dict[Owner, Any]:
    """Rows must agree, unless they have expired. Of lines, the latest counts."""
    rows, column, values = facts
    if rows.history:
        return {owner: values[row] for owner, row in rows.history.latest(owners, values).items()}
    given = [row for row, value in enumerate(values) if value is not None]
    every = {owners[row]: values[row] for row in given}
    expires = column.key == "min_order"  # with its price
    if len(every) == len(given) and not expires:
        return every
    table, firsts = rows.table, dict[Owner, int]()
    for row in (row for row in given if rows.live[row]):
        first = firsts.setdefault(owners[row], row)
        here, there = values[row], values[first]
        if here != there and not (is_fault(here) or is_fault(there)):
            fault = f"has {quote(here)} here, but {quote(there)} in row {table.rows[first][0]}"
            table.fault(table.rows[row], column, f"{spell(owners[row])} {fault}")
    return ({} if expires else every) | {owner: values[row] for owner, row in firsts.items()}


def last(facts: Facts, owners: Sequence[Owner]) -> dict[Owner, Any]:
    return {owner: value for owner, value in zip(owners, facts.values, strict=True) if value}


def cautious(facts: Facts, owners: Sequence[Whose], choose: Any = min) -> dict[Whose, Any]:
    """Such as the longest lead time. In a history, the latest."""
    rows, column, values = facts
    if rows.history:
        latest = rows.history.latest(owners, values)
        if column.key in LEAD_KEYS:  # between two receipts, 0 says that there was none
            latest |= rows.history.latest(owners, [value or None for value in values])
        return {owner: values[row] for owner, row in latest.items()}
    every, live, differing = dict[Whose, Any](), dict[Whose, Any](), dict[str, str]()
    for owner, name, value, holds in zip(owners, rows.names, values, rows.live, strict=True):
        if value is not None:
            every[owner] = value
            if holds and live.setdefault(owner, value) != value:
                live[owner], differing[name] = choose(live[owner], value), quote(name)
    words = ("longest", "shortest") if column.key.endswith("_days") else ("highest", "lowest")
    taken = f"{column.key}: the {words[choose is min]} is taken where a product's rows differ: "
    rows.table.account.doubt_about(differing, taken)
    return every | live


def summed(facts: Facts, owners: Sequence[Owner], detail: str) -> dict[Owner, Any]:
    """Over a product's bins or orders. In a history, only the last date's rows count."""
    rows, column, values = facts
    parts, history = rows.parts(detail), rows.history
    if history and parts is None:  # an older row's has been sold, or has come
        latest = history.latest(owners, owners).items()
        return {owner: values[row] for owner, row in latest if values[row] is not None}
    if history:
        # A product that a later count of the stock lacks has none.
        is_last = history.at_the_end([""] * len(owners) if rows.role == "stock" else owners)
        values = [value if counts else None for value, counts in zip(values, is_last, strict=True)]
    if parts is None:
        return cautious(facts, owners, max if column.key in ("reserved", "owed") else min)
    held: dict[Owner, list[float]] = defaultdict(list)
    each = cautious(Facts(rows, column, values), list(zip(owners, parts, strict=True)))
    for (owner, _), amount in each.items():
        held[owner].append(amount)
    split = [amounts for amounts in held.values() if len(amounts) > 1 and any(amounts)]
    account, over = rows.table.account, "bins or batches" if detail == "bin" else "orders"
    is_repeated = len(split) >= FEWEST_ALIKE and all(len(set(its)) == 1 for its in split)
    if is_repeated and detail == "bin":
        account.doubt(f"{column} is equal in all of a product's rows, so it counts once")
        return {owner: amounts[0] for owner, amounts in held.items()}
    if split:
        account.note(f"{column.key}: {column} is summed over each product's {over}")
    return {owner: float(f"{sum(amounts):.14g}") for owner, amounts in held.items()}


def _if_unanimous(values: Collection[Any]) -> Any:
    return next(iter(values)) if len(values) == 1 else None


class Rule(NamedTuple):
    whose: Literal["problem", "product", "offer", "supplier"] = "product"
    reduce: Callable[[Facts, Sequence[Owner]], dict[Owner, Any]] = agreed
    # The value for a supplier who states none, from those of the product's other suppliers.
    borrow: Callable[[Collection[Any]], Any] | None = None


_BORROWED = Rule("offer", borrow=_if_unanimous)
_LEAD = Rule("offer", partial(cautious, choose=max), max)
_STOCK = Rule(reduce=partial(summed, detail="bin"))
_COMING = Rule(reduce=partial(summed, detail="order_number"))
RULES = {
    **dict.fromkeys(PROBLEM_KEYS, Rule("problem")),
    **{key: Rule(reduce=partial(cautious, choose=choose)) for key, choose in CAUTIOUS.items()},
    **dict.fromkeys(("min_order", "max_order", "order_multiple", "discount"), Rule("offer")),
    **dict.fromkeys(
        ("order_cost", "late_fee_per_year", "good_fraction", "holding_cost"), _BORROWED
    ),
    **dict.fromkeys(LEAD_KEYS, _LEAD),
    **dict.fromkeys(("on_hand", "available", "reserved", "owed"), _STOCK),
    **dict.fromkeys(("on_order", "in_transit"), _COMING),
    **dict.fromkeys(("description", "class", "season_group"), Rule(reduce=last)),
    **dict.fromkeys(SUPPLIER_TERMS, Rule("supplier")),
    "supplier_item": Rule("offer", last),
}


def rule_of(key: str) -> Rule:
    return _BORROWED if key.startswith("data.") else RULES.get(key, Rule())
