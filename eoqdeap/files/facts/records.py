"""The sheets' sales and forecasts period by period, for a forecast or a replay."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from eoqdeap.files.facts.catalogue import Catalogue
from eoqdeap.files.facts.sheet import Sheet
from eoqdeap.files.products.converting import read_column
from eoqdeap.files.products.series import Recorded, Series
from eoqdeap.files.tables.table import Column
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.vocabulary.lexicon import squeeze
from eoqdeap.files.vocabulary.words import concepts_in
from eoqdeap.forecasting.sales import SalesRecord, Timeline


def sales_record(catalogue: Catalogue, given: Collection[str]) -> SalesRecord:
    """`given` are the keys that have a value from outside the sheets."""
    sheets, names = catalogue.sheets, catalogue.products
    timelines = {sheet: its for sheet in sheets if (its := _timeline(sheet))}
    forecasting = {sheet for sheet in sheets if _states_forecast(sheet, len(timelines) > 1)}
    selling = [sheet for sheet in timelines if not _holds_forecast(sheet, sheet in forecasting)]
    beside = {sheet: its for sheet in sheets if (its := _forecast_beside(sheet))}
    own = [*(its for sheet, its in timelines.items() if sheet not in selling), *beside.values()]
    sold = timelines[selling[0]] if selling else None
    if sold and selling[0] in beside and selling[0].rows.history:  # its last rows are to come
        sold = sold.until(min(sold.places[sold.units != 0].max(initial=0) + 1, sold.length))
    deviating = {
        name
        for sheet in sheets
        if "demand_sd" in sheet.facts
        for key in ("demand_sd", "lead_demand_sd")
        for name in sheet.stated.get(key, ())
    }
    demands = {name: its for sheet in forecasting for name, its in _listed_demands(sheet).items()}
    items = catalogue.items
    stated = {name: demands.get(name, demands.get(items[name])) for name in names}
    return SalesRecord(
        sold and _for_products(sold, items),
        {name: squeeze(its) for name in names if (its := catalogue.value(name, "season_group"))},
        sheets[0].table.dialect.applies("new-products"),
        _for_products(own[0], items) if own else None,
        {name: demand for name, demand in stated.items() if demand is not None},
        {n for n in names if "demand_sd" in given or deviating & {n, items[n]}},
    )


def _states_forecast(sheet: Sheet, has_others: bool) -> bool:
    """Whether the demand that it gives is the planner's forecast."""
    is_titled = has_others and "forecast" in concepts_in(sheet.table.grid.sheet)
    return sheet.demand is not None and (is_titled or sheet.demand.column.says.has("forecast"))


def _holds_forecast(sheet: Sheet, states_forecast: bool) -> bool:
    """Whether its periods are a forecast's. Beside a single column of one, they are sales."""
    series = sheet.roles.series
    if series and sheet.demand and sheet.demand.column != series.columns[0]:
        return series.is_forecast
    return states_forecast


def _listed_demands(sheet: Sheet) -> dict[str, float]:
    """For a year, where a single column has them."""
    table, series = sheet.table, sheet.roles.series
    assert sheet.demand is not None
    if sheet.sold or (series and sheet.demand.column == series.columns[0]):
        return {}
    rows = zip(sheet.rows.names, table.rows, strict=True)
    stating = (name for name, row in rows if table.peek(row, sheet.demand.column) is not None)
    return {name: sheet.stated["demand"][name] for name in stating}


def _timeline(sheet: Sheet) -> Timeline | None:
    if sheet.roles.series and sheet.demand and sheet.demand.recorded:
        return _of_series(sheet, sheet.roles.series, sheet.demand.recorded)
    return sheet.sold


def _forecast_beside(sheet: Sheet) -> Timeline | None:
    table, names, own = sheet.table, sheet.rows.names, sheet.roles.forecast
    found = None
    if isinstance(own, Series):
        found = _of_series(sheet, own, own.read(table, names, counts=False))
    elif isinstance(own, Column) and (history := sheet.rows.history):
        amounts = sheet.goods.convert(own, read_column(table, own, yearly=False, rates=False))
        sums, length = history.by_period(names, amounts, own)
        found = history.timeline(sums, length, history.periods(own)[0], missed={})
    table.check()
    return found


def _of_series(sheet: Sheet, series: Series, read: Recorded) -> Timeline:
    """A product's further rows, as for its price breaks, repeat its sales or leave them blank."""
    names, cells = sheet.rows.names, np.array(read.cells, float).T
    filled = np.flatnonzero(~np.isnan(cells).all(axis=1))
    sellers = sheet.sellers
    rows = np.array(list({sellers[row]: row for row in filled[::-1]}.values()), np.intp)
    sizes = np.array(sheet.goods.convert(series.columns[0], [read.scale] * len(names)), float)
    units = (cells * sizes[:, None])[rows]
    # A blank is no forecast, but a 0 is one.
    entries, columns = np.nonzero(~np.isnan(units))
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    owners = np.array([numbers[names[row]] for row in rows], np.intp)
    places = np.array(series.places[: len(read.cells)] or range(len(read.cells)), np.intp)
    length = int(places[-1]) + 1
    # Days without a column are those on which nothing is sold.
    unrecorded = set(range(length)) - set(places.tolist()) if read.period != "day" else ()
    return Timeline(
        list(numbers), read.period, PER_YEAR[read.period], length, series.first_day,
        owners[entries], places[columns], units[entries, columns], unrecorded=unrecorded,
    )  # fmt: skip


def _for_products(timeline: Timeline, items: dict[str, str]) -> Timeline:
    """Sales that name no site are those of the item's one site, if it has just one."""
    sites: dict[str, list[str]] = {}
    for name, item in items.items():
        sites.setdefault(item, []).append(name)
    known = set(timeline.names)
    alone = {item: its[0] for item, its in sites.items() if not (its[1:] or its[0] in known)}
    return replace(timeline, names=[alone.get(name, name) for name in timeline.names])
