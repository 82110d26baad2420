"""A study's fronts over the reference front, with a panel for each algorithm."""

import math
from collections.abc import Callable, Iterator, Mapping

import moocore
import numpy as np
from matplotlib.figure import Figure

from eoqdeap.core.arrays import Floats
from eoqdeap.report.analysis import Analysis
from eoqdeap.report.figures.drawing import COLUMN, Plot, canvas, label
from eoqdeap.report.figures.front import Chart
from eoqdeap.report.figures.names import Entrant

DRAWN = (1, 2)  # the smallest problem, and the largest
MOST_PANELS = 8
BEYOND = 0.2  # of the reference front's ranges; points further out are cut off

Fronts = list[Floats]  # of an algorithm's runs, the best first


def front_plots(analysis: Analysis, short: Mapping[str, Entrant], keys: str) -> Iterator[Plot]:
    """`short` has each algorithm as a figure shows it, and `keys` what its name leaves out."""
    references, samples = analysis.results.fronts, analysis.samples
    by_size = sorted(references, key=lambda problem: samples.sizes[problem])
    for number, problem in zip(DRAWN, dict.fromkeys(by_size[:1] + by_size[-1:]), strict=False):
        fronts: list[tuple[Entrant, Fronts]] = []
        for name in analysis.shown[:MOST_PANELS]:
            runs = sorted(samples.cells.get((problem, name), []), key=lambda run: run.cost or 0)
            if found := [run.front.points for run in runs if run.front]:
                fronts.append((short[name], found))
        if not fronts:
            continue
        reference = references[problem]
        grey = "the true front" if reference.bound == reference.hypervolume else "the proven points"
        grey = f"{'the pooled front' if reference.bound is None else grey} in grey"
        is_plane = reference.points.shape[1] == 2
        form = "" if is_plane else " Each line is one plan."
        caption = f"Fronts on {problem}: each algorithm's median run by hypervolume, over {grey}."
        figure = _panels(analysis, problem, fronts, _median_run)
        yield Plot(f"fronts-{number}", caption + form + keys, figure)
        if is_plane:
            caption = (
                f"Attainment on {problem}, over {grey}. Half of the runs match or beat each point "
                "of the line. The band reaches from what some run attains to what all do."
            )
            figure = _panels(analysis, problem, fronts, _attainment)
            yield Plot(f"attainment-{number}", caption + keys, figure)


def _panels(
    analysis: Analysis,
    problem: str,
    fronts: list[tuple[Entrant, Fronts]],
    draw: Callable[[Chart, Entrant, Fronts], object],
) -> Figure:
    reference, objectives = (
        analysis.results.fronts[problem],
        analysis.results.objectives_of(problem),
    )
    across = min(len(fronts), 2) if len(objectives) == 2 else 1
    rows = math.ceil(len(fronts) / across)
    height = 0.5 + rows * (1.15 if across > 1 or len(fronts) > 2 else 1.6) * (
        1 if across > 1 else 0.85
    )
    figure, panels = canvas(COLUMN, height, rows, across, shared=True)
    # A weak algorithm's points should be seen too, though not at the price of all detail.
    reach = max(reference.scale(its[len(its) // 2]).min(axis=0).max() for _, its in fronts)
    for axes, (entrant, found) in zip(panels, fronts, strict=False):
        chart = Chart(axes, objectives, reference.scale)
        chart.reference(reference.points)
        draw(chart, entrant, found)
        chart.finish(ticks=3 if across > 1 else 5, beyond=min(BEYOND + max(reach - 0.5, 0), 3))
        axes.set_title(label(entrant.name, 48 // across), pad=2)
        axes.label_outer()
    for place, spare in enumerate(panels[len(fronts) :], len(fronts)):
        spare.set_visible(False)
        panels[place - across].tick_params(labelbottom=True)
    return figure


def _median_run(chart: Chart, entrant: Entrant, fronts: Fronts) -> None:
    chart.plans(
        fronts[len(fronts) // 2],
        color=entrant.look["color"],
        marker=entrant.look["marker"],
        markersize=1.3,
    )


def _attainment(chart: Chart, entrant: Entrant, fronts: Fronts) -> None:
    runs = np.repeat(np.arange(len(fronts)), list(map(len, fronts)))
    levels = [100 / len(fronts) / 2, 50, 100]
    best, middle, worst = (
        points[points[:, 0].argsort(), :2]
        for level in levels
        for points in [moocore.eaf(np.concatenate(fronts), runs, percentiles=[level])]
    )
    chart.band(best, worst, color=entrant.look["color"], alpha=0.25)
    chart.staircase(middle, color=entrant.look["color"], linewidth=0.8)
