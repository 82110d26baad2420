"""The columns that only a forecast uses: the planner's own forecasts, and groups for seasons."""

from collections.abc import Collection
from dataclasses import replace

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.products.series import Series, find_series
from eoqdeap.files.tables.columns import Candidates
from eoqdeap.files.tables.table import Column, Table


def sales_and_forecast(table: Table, taken: Collection[int]) -> tuple[Series | None, Series | None]:
    """The series that gives the demand; and the planner's forecast, if it stands beside sales."""
    if table.dialect.forecast and (sales := find_series(table, taken, kind="sales")):
        return sales, find_series(table, taken, kind="forecast")
    return find_series(table, taken), None


def settle_forecast(
    columns: dict[str, Column], candidates: Candidates, *, is_history: bool
) -> Column | None:
    """A column of forecasts is the demand. But in a history it is returned, beside the sales."""
    demands = [column for _, column in candidates["demand"] if not column.says.moment]
    own = next((column for column in demands if column.says.has("forecast")), None)
    sales = [column for column in demands if not column.says.has("forecast")]
    sales += [column for match, column in candidates["quantity"] if match.sure]
    if own and not is_history:
        columns["demand"] = own
    elif own and sales:
        columns["demand"] = replace(sales[0], key="demand")
        return own
    return None


def columns_of(forecast: Series | Column | None) -> list[Column]:
    return forecast.columns if isinstance(forecast, Series) else [forecast] if forecast else []


def season_group(table: Table, used: Collection[int]) -> dict[str, list[Column]]:
    """The first column of categories. Classes such as A, B and C go by value, and not by season."""
    for column in table.columns("season_group"):
        is_category = column.says.has("category") and not column.says.has("customer supplier price")
        values = set(map(as_text, table.sample(column, 200)))
        is_class = all(len(value) == 1 and value.upper() in "ABCDXYZ" for value in values)
        if is_category and column.index not in used and not is_class:
            return {"season_group": [column]}
    return {}
