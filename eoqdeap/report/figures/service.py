"""A manager's pictures, each small enough for a phone: stock against service, and forecasts."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from eoqdeap.forecasting.forecast import Forecast
from eoqdeap.model.edges import DAYS_PER_YEAR
from eoqdeap.model.plan import Plan
from eoqdeap.report.figures.drawing import COLOURS, canvas
from eoqdeap.report.figures.style import own_style
from eoqdeap.text import figure as spell

YEARS_SHOWN = 3
_MARKS = (("s", COLOURS[1]), ("o", COLOURS[0]), ("D", COLOURS[2]))


@own_style()
def service_picture(curve: Sequence[Plan], marked: Mapping[str, Plan]) -> Figure:
    figure, [axes] = canvas(4.4, 3.6)
    points = [(plan.fill_rate, plan.stock_value) for plan in curve]
    axes.plot(*zip(*points, strict=True), color="#777777", label="Other targets")
    marks = _MARKS if len(marked) > 1 else _MARKS[1:]
    for (name, plan), (marker, colour) in zip(marked.items(), marks, strict=False):
        axes.plot(plan.fill_rate, plan.stock_value, marker, color=colour, markersize=8, label=name)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.locator_params(axis="x", steps=[1, 2, 5, 10], nbins=6)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: spell(value)))
    axes.set(xlabel="Share of demand served from stock", ylabel="Stock value")
    axes.set_ylim(0, 1.08 * max(plan.stock_value for plan in (*curve, *marked.values())) or 1)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


@own_style()
def forecast_picture(found: Forecast, place: int, period: str, start: date | None) -> Figure:
    """One product's sales, and what is expected from `start` on."""
    sales, product = found.sales, found.problem.products[place]
    sold = np.where(sales.in_stock[:, place] > 0, sales.units[:, place], np.nan)
    sold = sold[-YEARS_SHOWN * sales.cycle :]

    def at(periods: Any) -> Any:
        hours = np.multiply(periods, 24 * sales.period_days).astype("timedelta64[h]")
        return np.datetime64(start) + hours if start else periods

    figure, [axes] = canvas(4.4, 2.5)
    axes.plot(at(np.arange(-len(sold), 0) + 0.5), sold, color="#555555", lw=1, label="Sold")
    if product.name not in found.own:
        ahead = found.ahead[:, place]
        axes.plot(at(np.arange(len(ahead)) + 0.5), ahead, color=COLOURS[0], label="Forecast")
    planned = [product.demand * sales.period_days / DAYS_PER_YEAR] * 2
    axes.plot(at([0, found.covered[place]]), planned, color=COLOURS[1], lw=3, label="Planned for")
    if start:
        ticks = dates.AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(ticks)
        axes.xaxis.set_major_formatter(dates.DateFormatter("%b\n%Y"))  # type: ignore[no-untyped-call]
    else:
        axes.set_xlabel(f"{period.title()}s from the end of the sales")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: spell(value)))
    axes.set(ylabel=f"Units a {period}", ylim=(0, None))
    figure.legend(loc="outside lower center", ncols=3, frameon=False, columnspacing=1)
    return figure
