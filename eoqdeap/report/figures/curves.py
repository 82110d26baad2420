"""A curve for each algorithm: a few in one panel, or many in a panel each."""

import math
from collections.abc import Callable
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from eoqdeap.core.arrays import Floats
from eoqdeap.report.figures.drawing import COLUMN, GREY, canvas, label
from eoqdeap.report.figures.names import Entrant

MOST_TOGETHER, ACROSS = 4, 3
TITLE_WIDTH = 16


class Curve(NamedTuple):
    x: Floats
    y: Floats
    band: tuple[Floats, Floats] | None = None
    measured: bool = False  # at each point, rather than traced through them


Curves = list[tuple[Entrant, Curve]]


def curves_figure(
    curves: Curves, x_name: str, y_name: str, style: Callable[[Axes, int], object]
) -> tuple[Figure, str]:
    """The figure, and what its caption must add. `style` gets the most ticks that an axis fits."""
    if len(curves) > MOST_TOGETHER:
        figure, panels = _apart(curves)
        style(panels[0], 3)
        figure.supxlabel(x_name)
        figure.supylabel(y_name)
        return figure, " Grey lines are the other algorithms."
    across = 1 if max(len(entrant.name) for entrant, _ in curves) > 20 else 2
    names = [label(entrant.name, 44) for entrant, _ in curves]
    legend_lines = math.ceil(sum(name.count("\n") + 1 for name in names) / across)
    figure, (axes,) = canvas(COLUMN, 2.3 + 0.14 * legend_lines)
    lines = [_draw(axes, curve, entrant, len(curves)) for entrant, curve in curves]
    style(axes, 6)
    axes.set(xlabel=x_name, ylabel=y_name)
    figure.legend(
        lines, names, loc="outside upper center", ncols=across, frameon=False, handlelength=3.5
    )
    return figure, ""


def _apart(curves: Curves) -> tuple[Figure, list[Axes]]:
    titles = [label(entrant.name, TITLE_WIDTH) for entrant, _ in curves]
    rows, lines = math.ceil(len(curves) / ACROSS), max(title.count("\n") + 1 for title in titles)
    height = min(0.45 + rows * (0.7 + 0.11 * lines), 8.6)  # a page
    figure, panels = canvas(COLUMN, height, rows, ACROSS, shared=True)
    for axes, title, (entrant, curve) in zip(panels, titles, curves, strict=False):
        axes.set_title(title, pad=2)
        for _, other in curves:
            axes.plot(other.x, other.y, color=GREY, linewidth=0.5)
        _draw(axes, curve, entrant, 1)
    for place, spare in enumerate(panels[len(curves) :], len(curves)):
        spare.set_visible(False)
        panels[place - ACROSS].tick_params(labelbottom=True)
    return figure, panels


def _draw(axes: Axes, curve: Curve, entrant: Entrant, among: int) -> Line2D:
    marked = None if curve.measured and len(curve.x) <= (12 if among > 1 else 6) else [-1]
    [line] = axes.plot(curve.x, curve.y, markevery=marked, **entrant.look)
    if curve.band:
        axes.fill_between(
            curve.x, *curve.band, color=line.get_color(), alpha=0.36 / max(among, 2), linewidth=0
        )
    return line
