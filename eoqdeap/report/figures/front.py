"""Fronts: in the plane of two objectives, or as a line for each plan across more."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from eoqdeap.core.arrays import Floats
from eoqdeap.core.objectives import Objective
from eoqdeap.core.pareto import Scale
from eoqdeap.report.figures.drawing import GREY, canvas, colour, label
from eoqdeap.report.figures.style import own_style
from eoqdeap.text import count, significant

FAR = 10  # ranges, which is past the edge of any chart


def front_picture(
    objectives: Sequence[Objective],
    points: Floats,
    knee: int | None,
    algorithm: str | None,
    proven: Floats | None,
) -> Figure:
    """A metaheuristic's points stand over the `proven` ones."""
    with own_style():
        figure, (axes,) = canvas(8, 5)
        scale = Scale.of(points if proven is None else np.vstack([points, proven]))
        chart = Chart(axes, objectives, scale)
        if proven is not None:
            chart.reference(proven, label=f"{count(len(proven), 'point')} of exact")
        name = count(len(points), "point") + f" of {label(algorithm or '')}" * bool(algorithm)
        chart.plans(points, color=colour(0), label=name, markersize=4)
        if knee is not None:
            bold = {"color": colour(1), "markersize": 9, "linewidth": 2.5, "alpha": 1}
            chart.plans(points[[knee]], label=f"The knee: point {knee + 1}", **bold)
        chart.finish(ticks=6)
        figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


class Chart:
    """Takes points as they are minimised, and shows them with the signs that were meant."""

    def __init__(self, axes: Axes, objectives: Sequence[Objective], scale: Scale) -> None:
        self._axes, self._objectives, self._scale = axes, objectives, scale
        self._signs = np.array([objective.sign for objective in objectives])
        self._is_plane = len(objectives) == 2

    def reference(self, points: Floats, **style: Any) -> Line2D:
        if self._is_plane:
            dots = {"marker": "o", "markersize": 1.5, "markevery": slice(1, -1)}
            return self.staircase(points, color="#999999", linewidth=0.7, zorder=1, **dots | style)
        return self.plans(points, color=GREY, alpha=1, zorder=1, **style)

    def staircase(self, points: Floats, **style: Any) -> Line2D:
        """The edge of what these points match or beat."""
        far = np.max([*points, self._scale.ideal + FAR * self._scale.ranges], axis=0)
        edge = np.vstack([(points[0, 0], far[1]), points, (far[0], points[-1, 1])])
        return self._axes.plot(*(edge * self._signs).T, drawstyle="steps-post", **style)[0]

    def band(self, better: Floats, worse: Floats, **style: Any) -> None:
        """Between two staircases."""
        far = np.max([*better, *worse, self._scale.ideal + FAR * self._scale.ranges], axis=0)
        x = np.union1d(np.append(better[:, 0], far[0]), worse[:, 0])
        low, high = (
            np.append(far[1], its[:, 1])[its[:, 0].searchsorted(x, side="right")]
            for its in (better, worse)
        )
        across, up = self._signs
        self._axes.fill_between(across * x, up * low, up * high, step="post", linewidth=0, **style)

    def plans(self, points: Floats, **style: Any) -> Line2D:
        if self._is_plane:
            style = {"marker": "o", "linestyle": ""} | style
            return self._axes.plot(*(points * self._signs).T, **style)[0]
        # One line with breaks, which is much faster to draw than one for each plan.
        heights = np.column_stack([self._scale(points), np.full(len(points), np.nan)])
        places = np.tile(np.arange(heights.shape[1]), len(points))
        style = {"linewidth": 0.6, "alpha": 0.6} | style | {"marker": ""}
        return self._axes.plot(places, heights.ravel(), **style)[0]

    def finish(self, ticks: int, beyond: float = 0.05) -> None:
        """Name the axes. They reach the share `beyond` past the worst of the scale."""
        axes, (ideal, ranges), signs = self._axes, self._scale, self._signs
        if self._is_plane:
            ends = np.sort((ideal + np.outer([-0.05, 1 + beyond], ranges)) * signs, axis=0)
            axes.set(xlim=ends[:, 0], ylim=ends[:, 1])
            axes.locator_params(nbins=ticks)
            for axis, objective in zip((axes.xaxis, axes.yaxis), self._objectives, strict=True):
                axis.set_major_formatter(FuncFormatter(lambda value, _: significant(value)))
                axis.set_label_text(label(objective.name))
            return
        places = range(len(signs))
        names = [label(objective.name, 12) for objective in self._objectives]
        spans = zip(names, ideal * signs + 0, (ideal + ranges) * signs + 0, strict=True)
        axes.set_xticks(
            places, [f"{name}\n{_brief(best)} to\n{_brief(worst)}" for name, best, worst in spans]
        )
        axes.set_yticks([0, 1], ["best", "worst"])
        axes.set(xlim=(-0.25, len(signs) - 0.75), ylim=(-0.05, 1 + beyond))
        axes.vlines(places, 0, 1, color="#333333", linewidth=0.8)


def _brief(number: float) -> str:
    return f"{number:,.0f}" if 1e3 <= abs(number) < 1e9 else f"{number:.4g}"
