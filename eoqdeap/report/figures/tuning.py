"""The figures of a tuning."""

import math
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eoqdeap.report.figures.drawing import COLUMN, GREY, Plot, canvas, colour, label, log_scale
from eoqdeap.study.tuning.space import Choice
from eoqdeap.study.tuning.standings import Standings
from eoqdeap.study.tuning.taguchi import Responses

CHOSEN: dict[str, Any] = {"marker": "*", "ms": 10, "color": colour(1), "mec": "black", "mew": 0.5}
ESTIMATE = "Estimated gap"


def tuning_plots(found: Responses | Standings) -> list[Plot]:
    if isinstance(found, Responses):
        caption = "The mean ratio at each level of each factor. A star marks the chosen one."
        return [Plot("main-effects", caption, _main_effects(found))]
    effects = (
        "Each setting's gap against each factor. The line varies that factor alone, from the "
        "winner, which a star marks."
    ) + " Crosses mark settings that failed." * any(s.failure for s in found.settings)
    progress = "Each setting's gap, in the rounds that it ran in. The line is the leader."
    return [
        Plot("main-effects", effects, _influences(found)),
        Plot("progress", progress, _progress(found)),
    ]


def _panels(keys: list[str], y_name: str) -> tuple[Figure, list[Axes]]:
    columns = min(3, len(keys))
    rows = math.ceil(len(keys) / columns)
    figure, panels = canvas(COLUMN * min(columns, 2.07), 0.2 + 2 * rows, rows, columns)
    for axes, key in zip(panels, keys, strict=False):
        axes.sharey(panels[0])
        axes.set_xlabel(label(key, 30))
    for spare in panels[len(keys) :]:
        spare.set_visible(False)
    figure.supylabel(y_name)
    return figure, panels


def _main_effects(found: Responses) -> Figure:
    figure, panels = _panels([f.key for f in found.factors], "Mean signal-to-noise, dB")
    for axes, factor in zip(panels, found.factors, strict=False):
        axes.axhline(fmean(ratio for _, ratio in found.trials), color=GREY, linestyle="--")
        axes.plot(factor.responses, "o-", color=colour(0))
        axes.plot(factor.best, factor.responses[factor.best], **CHOSEN)
        _name_levels(axes, factor.levels)
    return figure


def _name_levels(axes: Axes, names: list[str]) -> None:
    width = max(36 // len(names), 6)
    axes.set_xticks(range(len(names)), [label(name, width) for name in names])
    axes.set_xlim(-0.5, len(names) - 0.5)


def _influences(found: Standings) -> Figure:
    figure, panels = _panels([factor.key for factor in found.factors], ESTIMATE)
    sound = [setting for setting in found.settings if setting.gap is not None]
    for at, (axes, factor) in enumerate(zip(panels, found.factors, strict=False)):
        values = factor.values
        is_choice = isinstance(values, Choice)
        x_of = float if is_choice else values.value
        spread = np.linspace(-0.2, 0.2, len(sound)) * is_choice  # from the first to the last
        x = np.array([x_of(setting.places[at]) for setting in sound]) + spread
        axes.plot(x, [setting.gap or 0 for setting in sound], ".", color="#999999")
        failed = [x_of(setting.places[at]) for setting in found.settings if setting.failure]
        at_top = axes.get_xaxis_transform()
        axes.plot(failed, [0.98] * len(failed), "x", color="black", transform=at_top)
        line = "_" if is_choice else "-"
        axes.plot(list(map(x_of, values.survey)), factor.gaps, line, color=colour(0), markersize=25)
        axes.plot(x_of(found.winner.places[at]), found.winner.gap or 0, **CHOSEN)
        if isinstance(values, Choice):
            _name_levels(axes, list(map(values.label, values.probes)))
        elif values.log:
            log_scale(axes, "x", 5)
        else:
            axes.locator_params(axis="x", nbins=5, integer=values.whole)
    log_scale(panels[0], "y")
    return figure


def _progress(found: Standings) -> Figure:
    figure, (axes,) = canvas(COLUMN, 2.5)
    ends = [each.spent for each in found.rounds]
    for start, each in zip([0, *ends], found.rounds, strict=False):
        gaps = [gap for setting in each.field if (gap := found.settings[setting].gap) is not None]
        axes.hlines(gaps, start, each.spent, color="#999999", linewidth=0.6)
    leading = [found.settings[each.leader].gap or math.nan for each in found.rounds]
    axes.plot(ends, leading, "o-", color=colour(0))
    axes.plot(ends[-1], leading[-1], **CHOSEN)
    axes.set(xlabel="Runs", ylabel=ESTIMATE)
    log_scale(axes, "y")
    return figure
