"""A planner's pictures: what a plan costs, why an order is the size it is, and sweeps."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter

from eoqdeap.core.arrays import Floats
from eoqdeap.errors import InputError
from eoqdeap.model.lines import Line
from eoqdeap.model.plan import Plan
from eoqdeap.model.pricing import Choice, Pricer
from eoqdeap.report.figures.drawing import COLOURS, GREY, Picture, canvas, colour, label, tidy_axes
from eoqdeap.report.figures.style import own_style
from eoqdeap.report.formats import period_of
from eoqdeap.text import figure as spell

MOST_BARS = 20
MOST_CURVES = 12
DEFAULT_CURVES = 4
POINTS = 400
HATCHES = ("", "///", "...", "xx", "\\\\", "oo")  # once the colours are used up


@own_style()
def plan_picture(plan: Plan, products: Sequence[str], worths: Mapping[str, float]) -> Figure:
    """The costs by product, and the cost curves of these products or else of the dearest.

    `worths` has the yearly worth of one more unit of each limit.
    """
    if len(products) > MOST_CURVES:
        raise InputError(f"a plot shows the curves of at most {MOST_CURVES} products")
    lines = plan.lines
    dearest = sorted(
        (i for i, line in enumerate(lines) if line.order), key=lambda i: -lines[i].cost
    )
    curves = list(map(plan.problem.index, products)) or dearest[:DEFAULT_CURVES]
    bars, rows = dearest[:MOST_BARS], math.ceil(len(curves) / 2)
    heights = [max(1.6 + 0.3 * len(bars), 0.9 + 0.22 * len(plan.costs)), 0.5 + 2.8 * rows]
    figure = Picture((10, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=heights)
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    _cost_bars(above, [lines[index] for index in bars], lines[0].costs._fields)
    period = period_of(plan.problem.horizon)
    shown = (
        f"; the {len(bars)} dearest of {len(dearest):,} products"
        if len(bars) < len(dearest)
        else ""
    )
    if plan.intervals:
        period += f", of which {sum(plan.supplier_costs.values()):,.2f} is for suppliers' orders"
    above.suptitle(f"The plan costs {plan.cost:,.2f} {period}{shown}")

    pricer, legend = Pricer(plan.settled), dict[str, Artist]()
    prices = np.array([plan.problem.horizon * worths.get(name, 0.0) for name in plan.limits])
    for place, index in enumerate(curves, 1):
        axes = tidy_axes(below.add_subplot(rows, min(2, len(curves)), place))
        _cost_curve(axes, pricer, index, lines[index], prices)
        handles, names = axes.get_legend_handles_labels()
        legend |= dict(zip(names, handles, strict=True))
    if legend:
        below.legend(
            legend.values(), legend.keys(), loc="outside lower center", ncols=3, frameon=False
        )
    return figure


def _cost_bars(figure: SubFigure, lines: list[Line], parts: Sequence[str]) -> None:
    # Purchases would dwarf the costs that the plan can change, so they get their own scale.
    purchases = [line.costs.purchase for line in lines]
    names = ["Purchases", "Other costs"] if any(purchases) else ["Costs"]
    panels = list(map(tidy_axes, figure.subplots(1, len(names), sharey=True, squeeze=False)[0]))
    first, others = panels[0], panels[-1]
    places, (left, right) = range(len(lines)), np.zeros((2, len(lines)))
    first.barh(places, purchases, color="#8A97A5")
    for number, part in enumerate(name for name in parts if name != "purchase"):
        amounts = np.array([line.costs[parts.index(part)] for line in lines])
        others.barh(
            places, amounts, left=np.where(amounts < 0, left, right), color=colour(number),
            hatch=HATCHES[number // len(COLOURS) % len(HATCHES)], label=label(part, 20),
        )  # fmt: skip
        left, right = left + np.minimum(amounts, 0), right + np.maximum(amounts, 0)
    if left.any():
        others.axvline(0, color="black", linewidth=0.8)
    first.set_yticks(places, [label(line.product, 30) for line in lines])
    first.invert_yaxis()
    for axes, name in zip(panels, names, strict=True):
        axes.set_xlabel(name)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: spell(x)))
        axes.locator_params(axis="x", nbins=5)
    others.set_xlim(1.05 * left.min(initial=0), 1.05 * right.max(initial=0) or 1)
    figure.legend(loc="outside right center", frameon=False)


def _cost_curve(axes: Axes, pricer: Pricer, index: int, chosen: Line, prices: Floats) -> None:
    product, record = pricer.problem.products[index], pricer.records[index]
    axes.set_title(label(chosen.product), fontsize=10)
    if not chosen.order:
        axes.text(0.5, 0.5, "no demand", ha="center", transform=axes.transAxes)
        return
    step, smallest, largest = (int(record[name]) for name in ("step", "smallest", "largest"))
    breaks = [
        int(order)
        for order in record["price_from"][1 : record["tiers"]]
        if smallest < order <= largest
    ]
    end = min(largest, max([2.5 * chosen.order, *(1.2 * order for order in breaks)]))
    edges = [order + side for order in breaks for side in (-1, step - 1)]
    orders = np.unique(
        np.array([*np.linspace(smallest, end, POINTS), *edges, chosen.order], int) // step * step
    )
    deepest = product.kind.max_backorder
    lines = pricer.lines(
        [Choice(index, order, min(chosen.backorder, deepest(order))) for order in orders.tolist()]
    )
    costs = np.array([line.cost for line in lines])

    axes.plot(
        orders,
        costs,
        color=colour(0),
        marker="." if len(orders) < 60 else "",
        label="cost, at the plan's backorder or reorder point",
    )
    # Drawn through the plan's point, so that only what an order takes or frees is charged.
    priced = costs + np.array([prices @ np.subtract(line.uses, chosen.uses) for line in lines])
    if (priced != costs).any():
        axes.plot(orders, priced, "--", color=colour(2), label="with the shared limits priced in")
    late = [line.days_late > 0 for line in lines]
    whole_height = axes.get_xaxis_transform()
    if any(late):
        axes.fill_between(
            orders,
            0,
            1,
            where=late,
            transform=whole_height,
            color=colour(4),
            alpha=0.2,
            linewidth=0,
            label="paid late",
        )
    if breaks:
        axes.vlines(
            breaks,
            0,
            1,
            transform=whole_height,
            color="#777777",
            linestyle=":",
            label="price break",
        )
    axes.plot(
        chosen.order, chosen.cost, "o", color=colour(1), markersize=8, label="the plan's order"
    )
    # Tiny orders cost so much that they would flatten all the rest.
    ceiling = costs[orders >= min([chosen.order, *breaks]) / 2].max()
    near = (chosen.order / 2 <= orders) & (orders <= 1.5 * chosen.order)
    floor, ceiling = min(costs.min(), priced.min()), priced[near].max(initial=ceiling)
    margin = 0.08 * (ceiling - floor) or 1
    axes.set(xlabel="Order quantity", ylabel="Cost", ylim=(floor - margin, ceiling + margin))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: spell(y)))


@own_style()
def sweep_picture(
    name: str,
    values: Sequence[float],
    costs: Sequence[float | None],
    *,
    in_percent: bool,
    objective: str,
) -> Figure:
    figure, (axes,) = canvas(8, 4.4)
    axes.plot(values, [math.nan if cost is None else cost for cost in costs], "o-", color=colour(0))
    if impossible := [value for value, cost in zip(values, costs, strict=True) if cost is None]:
        at_foot = axes.get_xaxis_transform()
        axes.plot(
            impossible,
            [0.03] * len(impossible),
            "x",
            color=GREY,
            transform=at_foot,
            label="no feasible plan",
        )
        axes.legend(frameon=False)
    axes.set(xlabel=label(name, 90), ylabel=label(objective, 50))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda number, _: spell(number)))
    if in_percent:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{spell(100 * share)}%"))
    return figure
