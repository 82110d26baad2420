"""The figures of a study, each as wide as a journal's column."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.anova import Anova
from eoqdeap.report.figures.curves import Curve, curves_figure
from eoqdeap.report.figures.drawing import COLUMN, GREY, Plot, canvas, label, log_scale
from eoqdeap.report.figures.names import Entrant, entrants
from eoqdeap.report.figures.study_fronts import front_plots
from eoqdeap.report.performance import EVALUATIONS, SECONDS, traced_gaps
from eoqdeap.report.samples import Samples
from eoqdeap.report.significance import Ranking
from eoqdeap.study.results import Run

FLOOR = 1e-8  # smaller gaps and times are drawn here, since a log scale has no zero
NO_PLAN_YET = 1e300  # as a gap; infinity cannot be interpolated
NAME_WIDTH = 20


def study_plots(analysis: Analysis) -> Iterator[Plot]:
    """Each figure that the results have the data for."""
    samples, shown, gap = analysis.samples, analysis.shown, f"Gap to {analysis.reference}"
    if not shown:
        return
    short, keys = entrants(analysis)
    is_floored = min(samples.gaps(samples.runs)) < FLOOR
    floor = f" Gaps below {FLOOR:g} are drawn at that value." if is_floored else ""
    quartiles = "the feasible runs' median, with a band between the quartiles."

    def plots(
        key: str,
        caption: str,
        names: tuple[str, str],
        curve_of: Callable[[Samples, str], Curve | None],
        style: Callable[[Axes, int], object] = _style_logs,
    ) -> Iterator[Plot]:
        if curves := [(short[name], its) for name in shown if (its := curve_of(samples, name))]:
            figure, legend = curves_figure(curves, *names, style)
            yield Plot(key, caption + legend + keys, figure)

    axis = "Hypervolume gap" if analysis.results.fronts else gap
    if analysis.results.fronts:
        yield from front_plots(analysis, short, keys)
        caption = (
            f"Hypervolume against evaluations, as a share of {analysis.reference}: {quartiles}"
        )
        yield from plots(
            "hypervolume", caption, ("Evaluations", "Hypervolume"), _growth, _style_growth
        )

    for key, column in (("evaluations", EVALUATIONS), ("seconds", SECONDS)):
        caption = f"{gap} against {key}: {quartiles}{floor}"
        curve_of = partial(_convergence, effort=key, column=column)
        yield from plots(f"gap-by-{key}", caption, (key.capitalize(), axis), curve_of)

    caption = f"Final gaps: the median, the quartiles and the whole range.{floor}"
    yield Plot("final-gaps", caption + keys, _spread(samples, short, axis))

    caption = "The share of runs that reach each target gap."
    names = "Target gap", "Runs that reach it"
    if not samples.has_fronts:  # whose gaps span too few powers of ten
        yield from plots("targets", caption, names, _reached, _style_shares)

    if len({samples.sizes[p] for p in samples.problems if p in samples.sizes}) > 1:
        caption = f"Final gap against the number of products: {quartiles}{floor}"
        curve_of = partial(_by_size, measure=samples.gap)
        yield from plots("gap-by-products", caption, ("Products", axis), curve_of, _style_sizes)
        caption = f"Time against the number of products: {quartiles}"
        curve_of = partial(_by_size, measure=lambda run: run.seconds)
        names = "Products", "Seconds of a run"
        yield from plots("seconds-by-products", caption, names, curve_of, _style_sizes)

    if analysis.anova.differences:
        caption = (
            "Mean RPD. Each bar is half as long as Tukey's widest 95% interval, so algorithms "
            "whose bars do not overlap differ significantly"
        )
        doubt = ", if the analysis of variance holds; its checks suggest that it does not" * bool(
            analysis.anova.doubts
        )
        yield Plot("mean-rpd", f"{caption}{doubt}.{keys}", _mean_rpd(analysis.anova, short))

    if analysis.ranking.critical_difference:
        caption = (
            "Mean ranks. Algorithms that a bar joins do not differ significantly by Nemenyi's "
            "test, at the 5% level."
        )
        yield Plot(
            "critical-difference", caption + keys, _critical_difference(analysis.ranking, short)
        )


def _convergence(samples: Samples, name: str, effort: str, column: int) -> Curve | None:
    """Over the same runs as the tables' median, and by the same rule, so that it ends there."""
    traced = [run for run in samples.by_algorithm[name] if run.cost is not None and len(run.trace)]
    if not traced:
        return None
    first = max(min(run.trace[0, column] for run in traced), 1e-6)
    x = np.geomspace(first, max(first, *(getattr(run, effort) for run in traced)) * 1.001, 150)
    gaps = np.empty((len(traced), len(x)))
    for row, run in enumerate(traced):
        steps = np.append(NO_PLAN_YET, traced_gaps(samples, run))
        gaps[row] = steps[run.trace[:, column].searchsorted(x, side="right")]
    quartiles = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0)
    low, middle, high = np.where(
        quartiles > NO_PLAN_YET / 1e10, np.inf, np.maximum(quartiles, FLOOR)
    )
    return Curve(x, middle, (low, high))


def _growth(samples: Samples, name: str) -> Curve | None:
    if (gaps := _convergence(samples, name, "evaluations", EVALUATIONS)) is None:
        return None
    low, middle, high = 1 - np.minimum([*(gaps.band or ()), gaps.y], 1)[[1, 2, 0]]
    return Curve(gaps.x, middle, (low, high))


def _reached(samples: Samples, name: str) -> Curve:
    widest = 10 ** math.ceil(math.log10(max(*samples.gaps(samples.runs), 1)))
    runs, targets = samples.by_algorithm[name], np.geomspace(widest, FLOOR, 321)
    return Curve(
        targets, np.sort(samples.gaps(runs)).searchsorted(targets, side="right") / len(runs)
    )


def _by_size(samples: Samples, name: str, measure: Callable[[Run], float | None]) -> Curve | None:
    found: dict[int, list[float]] = {}
    for run in samples.by_algorithm[name]:
        if run.cost is not None and (value := measure(run)) is not None:
            found.setdefault(samples.sizes[run.problem], []).append(value)
    if not (sizes := sorted(found)):
        return None
    quartiles = np.transpose([np.quantile(found[size], [0.25, 0.5, 0.75]) for size in sizes])
    low, middle, high = np.maximum(quartiles, FLOOR)
    return Curve(np.array(sizes), middle, (low, high), measured=True)


def _style_logs(axes: Axes, ticks: int) -> None:
    log_scale(axes, "xy", ticks)


def _style_growth(axes: Axes, ticks: int) -> None:
    last = max(np.asarray(line.get_xdata())[-1] for line in axes.lines)
    axes.set(xlim=(max(last / 1000, 1), 1.2 * last), ylim=(-0.04, 1.04))
    log_scale(axes, "x", ticks)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _style_shares(axes: Axes, ticks: int) -> None:
    axes.set(xlim=(np.asarray(axes.lines[0].get_xdata())[0], FLOOR), ylim=(-0.04, 1.04))
    log_scale(axes, "x")
    axes.set_xticks([1e-2, 1e-6] if ticks < 5 else [1, 1e-2, 1e-4, 1e-6, 1e-8])
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _style_sizes(axes: Axes, ticks: int) -> None:
    sizes = sorted({int(size) for line in axes.lines for size in np.asarray(line.get_xdata())})
    log_scale(axes, "y", ticks)
    if sizes[-1] > 10 * sizes[0]:
        log_scale(axes, "x", ticks)
    elif len(sizes) <= ticks:
        axes.set_xticks(sizes)
    else:
        axes.locator_params(axis="x", integer=True, nbins=ticks)


def _height_of(names: list[str]) -> float:
    """Of a row for each, with room for the name that takes the most lines."""
    lines = max(label(name, NAME_WIDTH).count("\n") + 1 for name in names)
    return len(names) * (0.06 + 0.11 * lines)


def _rows(shown: list[Entrant], x_name: str) -> tuple[Figure, Axes]:
    """One for each algorithm, from the top."""
    names = [entrant.name for entrant in shown]
    figure, (axes,) = canvas(COLUMN, 0.55 + _height_of(names))
    axes.set_yticks(range(len(names)), [label(name, NAME_WIDTH) for name in names])
    axes.set(xlabel=x_name, ylim=(len(names) - 0.5, -0.5))
    return figure, axes


def _spread(samples: Samples, shown: dict[str, Entrant], x_name: str) -> Figure:
    figure, axes = _rows(list(shown.values()), x_name)
    for place, (name, entrant) in enumerate(shown.items()):
        figures = np.quantile(samples.gaps(samples.by_algorithm[name]), [0, 0.25, 0.5, 0.75, 1])
        box = dict(
            zip(("whislo", "q1", "med", "q3", "whishi"), np.maximum(figures, FLOOR), strict=True)
        )
        ink = {"color": entrant.look["color"], "linewidth": 0.7}
        axes.bxp(
            [box],
            [place],
            orientation="horizontal",
            showfliers=False,
            manage_ticks=False,
            widths=0.55,
            patch_artist=True,
            boxprops={
                "facecolor": to_rgba(ink["color"], 0.2),
                "edgecolor": ink["color"],
                "linewidth": 0.7,
            },
            whiskerprops=ink,
            capprops=ink,
            medianprops=ink,
        )
        axes.plot(box["med"], place, **entrant.dot)
    log_scale(axes, "x", 5)
    return figure


def _mean_rpd(anova: Anova, shown: dict[str, Entrant]) -> Figure:
    figure, axes = _rows([shown[name] for name in anova.means], "Mean RPD (%)")
    reach = max(its.high - its.low for its in anova.differences) / 4
    for place, (name, mean) in enumerate(anova.means.items()):
        axes.errorbar(mean, place, xerr=reach, capsize=2, elinewidth=0.8, **shown[name].dot)
    axes.locator_params(axis="x", nbins=5)
    return figure


def _critical_difference(ranking: Ranking, short: dict[str, Entrant]) -> Figure:
    """After Demšar (2006), with a row for each algorithm so that long names fit."""
    shown = {name: rank for name, rank in ranking.mean_ranks.items() if name in short}
    names = [short[name].name for name in shown]
    ranks, reach = np.array([*shown.values()]), ranking.critical_difference or 0
    ends = ranks.searchsorted(ranks + reach, side="right") - 1
    cliques = [(i, end) for i, end in enumerate(ends) if end > i and (not i or end > ends[i - 1])]

    row = _height_of(names) / len(names)
    step = 0.065 / row  # between bars, in rows
    top = -0.5 - step * (len(cliques) + 1)
    figure, (axes,) = canvas(COLUMN, 0.75 + row * (len(names) - top))
    axes.vlines(ranks, top + step / 2, range(len(names)), color=GREY, linewidth=0.6)
    for place, (name, rank) in enumerate(shown.items()):
        axes.plot(rank, place, **short[name].dot)
    overhang = len(names) / 100  # so that a tie's bar has a length
    for level, (first, last) in enumerate(cliques, 1):
        ends, height = [ranks[first] - overhang, ranks[last] + overhang], top + step * level
        axes.plot(ends, [height] * 2, color="black", linewidth=2, solid_capstyle="round")
    axes.plot([1, 1 + reach], [top - step] * 2, "|-", color="black", linewidth=0.8)
    axes.text(1, top - 2 * step, f"critical difference: {reach:.2f}", fontsize=7)
    axes.set_yticks(range(len(names)), [label(name, NAME_WIDTH) for name in names])
    axes.set(xlabel="Mean rank (1 is best)", ylim=(len(names) - 0.5, top - 4 * step))
    axes.locator_params(axis="x", integer=True)
    axes.grid(axis="x", visible=False)
    return figure
