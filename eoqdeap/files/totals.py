"""Tell a row of totals from a product that happens to be called Total."""

import logging
import math
import re

from eoqdeap.files.grids import Row
from eoqdeap.files.headers import Column
from eoqdeap.files.table import Table

log = logging.getLogger(__name__)

TOTALS = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|gesamt|suma|somme)\W*", re.IGNORECASE
)


def without_totals(
    table: Table, name: Column, summed: Column | None, needed: list[Column]
) -> list[Row]:
    """The table's rows, less those that are labelled as totals or that sum the column `summed`.

    A row with such a label is a product all the same if it has one of the `needed` cells, and
    does not hold the sum.
    """
    kept, overall, section = [], 0.0, 0.0
    for row in table.rows:
        label = row[1][name.index] if name.index < len(row[1]) else ""
        first = label or next(cell for cell in row[1] if cell != "")
        labelled = isinstance(first, str) and TOTALS.fullmatch(first)
        amount = table.peek(row, summed)
        if labelled or (label == "" and row is table.rows[-1]):
            sums = amount is not None and any(
                total > 0 and math.isclose(amount, total, rel_tol=1e-4)
                for total in (overall, section)
            )
            complete = any(table.peek(row, column) is not None for column in needed)
            # Without a label, a last row that repeats a lone product's demand is just a break.
            if (sums and (labelled or not complete)) or (
                labelled and not (complete and amount is not None)
            ):
                section = 0.0
                continue
            if labelled:
                log.warning(
                    "%s: row %d holds no sum, so it is read as a product", table.source, row[0]
                )
        overall, section = overall + (amount or 0), section + (amount or 0)
        kept.append(row)
    return kept
