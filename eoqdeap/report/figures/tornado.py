"""Which key moves the objective most."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from eoqdeap.report.figures.drawing import canvas, colour, label
from eoqdeap.report.tables.sweep import SweptPlan, change_in_percent

FILLS: dict[str, dict[str, Any]] = {
    "lowest value": {"facecolor": colour(0)},
    "highest value": {"facecolor": "white", "hatch": "////", "edgecolor": colour(1)},
}


def tornado(sweeps: Sequence[Sequence[SweptPlan]], objective: str) -> Figure:
    """Each sweep has its values in ascending order. The widest swing is at the top."""
    changes = [[plan.change for plan in plans if plan.change is not None] for plans in sweeps]
    swings = [max([0, *its]) - min([0, *its]) for its in changes]
    order = sorted(range(len(sweeps)), key=lambda number: -swings[number])
    figure, (axes,) = canvas(6.5, 1.2 + 0.55 * len(sweeps))
    for row, number in enumerate(order):
        plans = sweeps[number]
        # A value between the ends may move the objective further than they do.
        axes.plot(changes[number], [row] * len(changes[number]), "|", color="black", markersize=4)
        for offset, fill, plan in zip(
            (-0.21, 0.21), FILLS.values(), (plans[0], plans[-1]), strict=True
        ):
            change = plan.change or 0
            axes.barh(row + offset, change, 0.32, **fill)
            outcome = "no plan" if plan.objective is None else change_in_percent(plan.change)
            axes.annotate(
                f"at {plan.value}: {outcome}", (change, row + offset), (-4 if change < 0 else 4, 0),
                textcoords="offset points", ha="right" if change < 0 else "left", va="center",
                fontsize=8,
            )  # fmt: skip
    every = [0, *(change for its in changes for change in its)]
    margin = 0.45 * (max(every) - min(every) or 1)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_yticks(range(len(order)), [label(sweeps[number][0].key, 24) for number in order])
    axes.set(xlim=(min(every) - margin, max(every) + margin), ylim=(len(order) - 0.5, -0.5))
    axes.set_xlabel(label(f"Change in the best {objective} from the base (%)", 70))
    axes.grid(axis="y", visible=False)
    keys = [Patch(label=end, **fill) for end, fill in FILLS.items()]
    figure.legend(handles=keys, loc="outside upper center", ncols=2, frameon=False)
    return figure
