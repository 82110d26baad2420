"""A plan in the plain form in which users give one, and studies store it.

That is an (order, backorder) pair for each product. If the plan also chooses suppliers' intervals,
it is each decision's values by name, as for a whole model.
"""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from eoqdeap import limits
from eoqdeap.errors import InputError
from eoqdeap.model.problem import Problem
from eoqdeap.model.suppliers import interval_name
from eoqdeap.text import quote, some, suggest

Column: TypeAlias = tuple[int, int]  # order, backorder
Intervals: TypeAlias = Mapping[str, float]  # the review_days of each supplier


def as_columns(problem: Problem, pairs: list[Column], intervals: Intervals) -> Any:
    allowed = problem.intervals if intervals else {}
    chosen = {interval_name(n): days for n, days in intervals.items() if allowed[n] != (days,)}
    if not chosen:
        return pairs
    orders, backorders = map(list, zip(*pairs, strict=True))
    return {"order": orders, "backorder": backorders} | chosen


def from_columns(problem: Problem, columns: Iterable[Any]) -> tuple[list[Column], Intervals]:
    allowed = problem.intervals
    suppliers = {interval_name(name): name for name in allowed}
    intervals = {name: its[0] for name, its in allowed.items() if len(its) == 1}
    if isinstance(columns, Mapping):
        given = dict(columns)
        try:
            pairs = list(zip(given.pop("order"), given.pop("backorder"), strict=True))
        except (KeyError, TypeError, ValueError):
            raise InputError("the plan needs an order and a backorder for each product") from None
        for key, days in given.items():
            if key not in suppliers:
                raise InputError(f"there is no decision {quote(key)}; {suggest(key, suppliers)}")
            if not (
                isinstance(days, numbers.Real)
                and limits.SMALLEST_NUMBER <= float(days) <= limits.REVIEW_DAYS
            ):
                expected = f"expected days above 0, up to {limits.REVIEW_DAYS:,}"
                raise InputError(f"{quote(key)}: {expected}, got {quote(days)}")
            intervals[suppliers[key]] = float(days)
    else:
        pairs = list(columns)
    if lacking := [quote(key) for key, name in suppliers.items() if name not in intervals]:
        raise InputError(
            "the plan must also choose its suppliers' intervals: give a dict of 'order', "
            "'backorder' and " + some(lacking)
        )
    return pairs, {name: intervals[name] for name in allowed}
