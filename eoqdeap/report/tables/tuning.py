"""The tables of a tuning."""

import math

from eoqdeap.report.formats import scientific
from eoqdeap.report.tables.table import TextTable
from eoqdeap.study.tuning.space import Choice
from eoqdeap.study.tuning.standings import Influence, Setting, Standings
from eoqdeap.study.tuning.taguchi import Responses
from eoqdeap.study.tuning.tuner import Tuning
from eoqdeap.text import count


def method_tables(tuning: Tuning) -> list[TextTable]:
    """What mattered comes first."""
    found = tuning.findings
    if isinstance(found, Responses):
        return [_responses(found, tuning.confirmation.measure), _trials(found)]
    return [_influences(found), _rounds(found), _settings(found)]


def confirmation(tuning: Tuning) -> TextTable:
    rows = [[name, f"{ratio:.4g}"] for name, ratio in tuning.confirmed.items()]
    title = f"Confirmation on {tuning.tested_on}"
    return TextTable("confirmation", title, ["Settings", "Signal-to-noise"], rows)


def _responses(found: Responses, measure: str) -> TextTable:
    observed = f"1 + the gap in {measure}" if measure else "cost / optimum"
    most = max(len(factor.levels) for factor in found.factors)
    return TextTable(
        "responses",
        f"Response table of the {found.array} array",
        ["Factor", "Chosen", *(f"Level {level + 1}" for level in range(most)), "Effect"],
        [
            [
                factor.key,
                factor.levels[factor.best],
                *(f"{response:.3g}" for response in factor.responses),
                *[""] * (most - len(factor.levels)),
                f"{factor.effect:.2g}",
            ]
            for factor in found.factors
        ],
        f"Mean signal-to-noise ratios of {observed}, in dB. Higher is better, and 0 is best.",
        labels=2,
    )


def _trials(found: Responses) -> TextTable:
    return TextTable(
        "trials",
        "Trials",
        ["Trial", *(factor.key for factor in found.factors), "Signal-to-noise"],
        [[str(n), *levels, f"{ratio:.4g}"] for n, (levels, ratio) in enumerate(found.trials, 1)],
    )


def _influences(found: Standings) -> TextTable:
    factors = sorted(found.factors, key=lambda factor: -factor.effect)
    failed = sum(bool(setting.failure) for setting in found.settings)
    return TextTable(
        "responses",
        "What mattered, the most first",
        ["Factor", "Raced over", "Chosen", "Effect"],
        [[f.key, _extent(f), f.chosen, f"{f.effect:,.2f}"] for f in factors],
        "The effect is the estimated gap at the factor's worst value, divided by that at its "
        "best, with the other factors as chosen. An effect of 1 means that the factor does not "
        "matter. Values that were dropped early are estimated roughly."
        + f" No effect counts the {count(failed, 'setting')} that failed."
        * bool(failed),
        labels=3,
    )


def _extent(factor: Influence) -> str:
    values = factor.values
    if isinstance(values, Choice):
        return ", ".join(map(values.label, values.probes))
    return f"{values.label(0)} to {values.label(1)}" + ", log" * values.log


def _rounds(found: Standings) -> TextTable:
    rows, tried = [], 0
    for number, each in enumerate(found.rounds, 1):
        new = sum(setting >= tried for setting in each.field)
        tried, leader = tried + new, found.settings[each.leader]
        figures = [str(len(each.field)), str(new), f"{each.spent:,}", scientific(leader.gap)]
        rows.append([str(number), leader.name, *figures])
    return TextTable(
        "rounds",
        "Progress of the race",
        ["Round", "Leader", "Settings", "New", "Runs so far", "Leader's gap"],
        rows,
        "Gaps are geometric means on the tuning's problems, as estimated at the end of the race.",
        labels=2,
    )


def _settings(found: Standings) -> TextTable:
    def row(setting: Setting) -> list[str]:
        places = zip(found.factors, setting.places, strict=True)
        gap = scientific(setting.gap)
        return [setting.name, *(f.values.label(p) for f, p in places), f"{setting.runs:,}", gap]

    ranked = sorted(found.settings, key=lambda s: (s is not found.winner, s.gap or math.inf))
    headings = ["Setting", *(factor.key for factor in found.factors), "Runs", "Gap"]
    note = "The winner, and then the others by estimated gap. A dash marks a run without a cost."
    return TextTable("trials", "Settings", headings, list(map(row, ranked)), note)
