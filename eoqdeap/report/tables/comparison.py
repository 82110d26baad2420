"""The tables of a comparison's statistics."""

from dataclasses import replace

from eoqdeap.report.caveats import of_power
from eoqdeap.report.formats import MISSING, amount, fixed, p_value, percent, scientific, titled
from eoqdeap.report.performance import Target
from eoqdeap.report.significance import PairedT
from eoqdeap.report.statistics import Statistics
from eoqdeap.report.tables.fronts import indicators
from eoqdeap.report.tables.inference import anova, tukey
from eoqdeap.report.tables.side_by_side import rpd, side_by_side
from eoqdeap.report.tables.table import TextTable
from eoqdeap.report.verdict import verdict


def overview(analysis: Statistics) -> TextTable:
    at_best = "At best" if analysis.results.unprovable else "Optimal"
    table = TextTable(
        "overview",
        "Results, the best algorithm first",
        [
            "Algorithm",
            "Runs ok",
            "Rank",
            "Median gap",
            "Worst gap",
            at_best,
            "Evaluations",
            "Seconds",
        ],
        [
            [
                p.algorithm,
                f"{p.runs - p.infeasible - p.failed}/{p.runs}",
                fixed(analysis.ranking.mean_ranks.get(p.algorithm)),
                scientific(p.median_gap),
                scientific(p.worst_gap),
                percent(p.share_optimal),
                fixed(p.median_evaluations, 0),
                amount(p.median_seconds),
            ]
            for p in analysis.performances
        ],
        f"Rank is the mean over problems. {at_best} is the share of runs within "
        f"{analysis.samples.proof_gap:g} "
        f"of {analysis.reference}. Evaluations and seconds are medians.",
    )
    if not analysis.results.fronts or analysis.samples.proven:
        return table
    # A bound or a pooled front has more points than any run may keep, so no run reaches it.
    at = table.headings.index(at_best)
    headings, *rows = (row[:at] + row[at + 1 :] for row in [table.headings, *table.rows])
    note = f"Rank is the mean over problems. Gaps are to {analysis.reference}. "
    note += "Evaluations and seconds are medians."
    return replace(table, headings=headings, rows=rows, note=note)


def wilcoxon(analysis: Statistics) -> TextTable:
    place = {p.algorithm: number for number, p in enumerate(analysis.performances)}
    pairs = [c if place[c.first] < place[c.second] else c.turned() for c in analysis.comparisons]
    return TextTable(
        "wilcoxon",
        f"Wilcoxon signed-rank tests on mean {analysis.samples.measured}",
        ["First", "Second", "Win/tie/loss", "A12", "Rank-biserial", "p", "p (Holm)"],
        [
            [
                c.first,
                c.second,
                f"{c.wins}/{c.ties}/{c.losses}",
                fixed(c.a12),
                fixed(c.rank_biserial),
                c.note or p_value(c.p),
                p_value(c.p_holm),
            ]
            for c in sorted(pairs, key=lambda c: (place[c.first], place[c.second]))
        ],
        "Two-sided, on relative differences across problems. A win, an A12 above 0.5 and a "
        "positive rank-biserial correlation each mean that the first is better.",
        labels=2,
    )


def friedman(analysis: Statistics) -> TextTable:
    ranking = analysis.ranking
    row = [
        str(ranking.problems),
        str(len(ranking.mean_ranks)),
        fixed(ranking.statistic),
        ranking.note or p_value(ranking.p),
        fixed(ranking.critical_difference),
    ]
    return TextTable(
        "friedman",
        f"Friedman's test on mean {analysis.samples.measured}",
        ["Problems", "Algorithms", "Chi-squared", "p", "Critical difference"],
        [row] if len(analysis.performances) > 2 else [],
        "Mean ranks further apart than Nemenyi's critical difference differ at the 5% level.",
        labels=0,
    )


def targets(analysis: Statistics) -> TextTable:
    runs = analysis.samples.runs
    counted = any(run.evaluations is not None for run in runs)

    def cell(target: Target) -> str:
        share = percent(target.share)
        return f"{fixed(target.expected_evaluations, 0)} ({share})" if counted else share

    note = (
        "The evaluations of all runs, each counted until it reached the target or stopped, "
        "divided by the number of runs that reached it. The share of those runs is in brackets. "
        "Runs that miss the target can make a figure larger than one run's budget."
    ) + " Without traces, each run counts in full." * (not any(len(run.trace) for run in runs))
    return TextTable(
        "targets",
        "Expected evaluations to a target gap" if counted else "Runs that reach a target gap",
        ["Algorithm", *(f"{target.gap:.0e}" for target in analysis.performances[0].targets)],
        [[p.algorithm, *map(cell, p.targets)] for p in analysis.performances],
        note * counted,
    )


def t_tests(analysis: Statistics) -> list[TextTable]:
    pairs: dict[tuple[str, str], list[PairedT]] = {}
    for test in analysis.t_tests:
        pairs.setdefault((test.first, test.second), []).append(test)
    return [
        TextTable(
            "t-tests",
            "Paired t-tests",
            ["Best", "Group", "N", "Mean diff.", "SD", "95% interval", "t", "p"],
            [
                [
                    test.measure,
                    test.group or "all",
                    str(test.problems),
                    amount(test.mean_difference),
                    amount(test.sd),
                    " to ".join(map(amount, test.interval)) if test.interval else test.note,
                    fixed(test.t),
                    p_value(test.p),
                ]
                for test in tests
            ],
            f"An observation is an algorithm's best {analysis.compared}, or its best time, on one "
            "problem; the first column says which. p is not corrected.",
            labels=2,
            part=f"{first} minus {second}",
        )
        for (first, second), tests in pairs.items()
    ]


def by_problem(analysis: Statistics) -> list[TextTable]:
    rows: dict[str, list[list[str]]] = {p.algorithm: [] for p in analysis.performances}
    samples = analysis.samples
    title = f"{titled(samples.measured)} by problem" if samples.maximised else "Costs by problem"
    for s in samples.summaries.values():
        best, mean = (samples.as_meant(s.problem, cost) for cost in (s.best, s.mean))
        costs = [
            *(fixed(its, samples.decimals) for its in (best, mean, s.sd)),
            scientific(s.median_gap),
        ]
        rows[s.algorithm].append(
            [s.problem, s.group or MISSING, f"{s.ok}/{s.runs}", *costs, amount(s.best_seconds)]
        )
    headings = ["Problem", "Group", "Runs ok", "Best", "Mean", "SD", "Median gap", "Best seconds"]
    note = "Over the runs that found a feasible plan; SD is the sample's standard deviation."
    return [
        TextTable("problems", title, headings, each, note, labels=2, part=name)
        for name, each in rows.items()
    ]


def main_tables(analysis: Statistics) -> list[TextTable]:
    makers = (overview, indicators, rpd, wilcoxon, anova, tukey, side_by_side, friedman, targets)
    return [table for make in makers if (table := make(analysis)).rows]


def group_tables(analysis: Statistics) -> list[TextTable]:
    """The verdicts, and then each statistic with a part for each group."""
    groups = analysis.groups
    verdicts = TextTable(
        "verdicts",
        "Verdicts by group",
        ["Group", "Verdict"],
        [[name, " ".join([*verdict(group), *of_power(group)])] for name, group in groups.items()],
        "Each group is analysed as a study of its own; nothing is corrected across groups.",
        labels=2,
    )
    parts = [
        replace(table, key=f"{table.key}-by-group", title=f"{table.title}, by group", part=name)
        for make in (overview, wilcoxon, friedman, targets)
        for name, group in groups.items()
        if (table := make(group)).rows
    ]
    return [verdicts, *parts] if groups else []
