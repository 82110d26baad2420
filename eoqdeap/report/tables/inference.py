"""The tables of the tests over runs, and of the analysis of variance."""

from eoqdeap.report.caveats import of_few_runs
from eoqdeap.report.formats import digits, fixed, p_value
from eoqdeap.report.significance import ALPHA
from eoqdeap.report.statistics import Statistics
from eoqdeap.report.tables.table import TextTable

MOST_RUN_TESTS = 2_000  # beyond which only the leader's are listed; the JSON has all


def run_tests(analysis: Statistics) -> list[TextTable]:
    place = {p.algorithm: number for number, p in enumerate(analysis.performances)}
    pairs: dict[tuple[str, ...], list[list[str]]] = {}
    for test in analysis.run_tests:
        pair = tuple(sorted([test.first, test.second], key=place.__getitem__))
        if not place[pair[0]] or len(analysis.run_tests) <= MOST_RUN_TESTS:
            a12 = test.a12 if pair[0] == test.first else 1 - test.a12
            figures = [fixed(a12), p_value(test.p), p_value(test.p_holm)]
            pairs.setdefault(pair, []).append([test.problem, test.winner or "neither", *figures])
    note = [
        "Two-sided, and corrected for all problems and pairs together.",
        "An A12 above 0.5 means that the first is better.",
        *of_few_runs(analysis),
    ]
    return [
        TextTable(
            "run-tests",
            "Rank-sum tests over the runs of each problem",
            ["Problem", "Better", "A12", "p", "p (Holm)"],
            pairs[pair],
            " ".join(note),
            labels=2,
            part=" against ".join(pair),
        )
        for pair in sorted(pairs, key=lambda pair: [place[name] for name in pair])
    ]


def anova(analysis: Statistics) -> TextTable:
    found = analysis.anova
    rows = [
        [
            its.name,
            str(its.freedom),
            digits(its.sum_of_squares),
            digits(its.sum_of_squares / its.freedom),
            fixed(its.f),
            p_value(its.p),
        ]
        for its in found.sources
    ]
    design = (
        "An observation is an algorithm's mean on one problem, and the problems are blocks."
        if found.problems > 1
        else "Of the runs."
    )
    checks = [
        f"{check.assumption} {'are rejected' if check.p_holm < ALPHA else 'are not rejected'} "
        f"({check.test} {check.statistic:.2f}, p = {p_value(check.p_holm)})"
        for check in found.checks
    ]
    told = "; ".join(checks) + ", with Holm's correction" * (len(checks) > 1)
    note = f"{design} Assumptions: {told or 'there are too few observations to check them'}."
    headings = ["Source", "df", "SS", "MS", "F", "p"]
    return TextTable("anova", "Analysis of variance of the RPD", headings, rows, note)


def tukey(analysis: Statistics) -> TextTable:
    differences = analysis.anova.differences
    return TextTable(
        "tukey",
        "Tukey's 95% intervals for differences in mean RPD",
        ["First", "Second", "Difference", "From", "To"],
        [[d.first, d.second, *map(digits, (d.mean, d.low, d.high))] for d in differences],
        "First minus second. The intervals hold for all pairs at once; bold ones leave out 0."
        + " The data contradict their assumptions." * bool(analysis.anova.doubts),
        labels=2,
        bold={(row, n) for row, d in enumerate(differences) if d.is_significant for n in (3, 4)},
    )
