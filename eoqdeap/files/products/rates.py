"""Columns of rates. Whether 18 or 0.18 means 18% is judged for a whole column."""

import math

from eoqdeap.files.tables.table import Column, Table
from eoqdeap.model.product import RATE_KEYS
from eoqdeap.text import figure, from_percent

# For each key, the yearly number from which on it reads as a percentage: under a heading that
# says percent, and under one that does not.
PERCENT_FROM = {
    "holding_rate": (1, 2),
    "inflation": (0.2, 2),
    "good_fraction": (1.001, 2),
    "discount_rate": (1, 1),
    **dict.fromkeys(RATE_KEYS, (0, math.inf)),  # fresh food does spoil at 400% a year
}


def read_shares(table: Table, column: Column, per_year: float) -> list[float | None]:
    amounts = table.each(column, lambda row, cell: table.amount(row, column, cell))
    distinct = set(amounts)
    bare = [abs(a.number) for a in distinct if a and not a.percent and abs(a.number) > 0]
    headed = column.says.has("percent")
    top = max(bare, default=0)
    in_percent = top * per_year >= PERCENT_FROM[column.key][not headed] and (headed or top <= 100)
    if in_percent and not headed and column.key != "discount_rate" and min(bare) * per_year < 1:
        table.faults.append(
            f"{column} has both {figure(min(bare))} and {figure(top)}: "
            "write each as a share, such as 0.25, or with its sign, such as 25%"
        )
    elif bare and in_percent != headed:
        meant = figure(top if in_percent else 100 * top)
        table.account.doubt(
            f"{figure(top)} under {column} is read as {meant}%, and so are the others"
        )
    shares = {
        a: from_percent(a.number) if in_percent and not a.percent else a.number
        for a in filter(None, distinct)
    }
    return [amount and shares[amount] for amount in amounts]
