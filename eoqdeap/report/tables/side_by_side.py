"""The tables that papers print: a row for each problem, and a column for each algorithm."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from eoqdeap.report.formats import MISSING, digits, fixed, scientific
from eoqdeap.report.samples import TIE, Samples, median, relative_difference
from eoqdeap.report.statistics import Statistics
from eoqdeap.report.tables.table import TextTable

WORSE, BETTER = "†", "‡"


def side_by_side(analysis: Statistics) -> TextTable:
    samples = analysis.samples
    title = f"Gap of the mean {samples.measured} to {analysis.reference}"
    table = TextTable("side-by-side", title, ["Problem"], [[name] for name in samples.problems])
    table = _filled(table, analysis, samples.gap_at, scientific, ("Median", median), {})
    return table if len(analysis.shown) > 1 else replace(table, rows=[])


def rpd(analysis: Statistics) -> TextTable:
    samples, leader = analysis.samples, analysis.performances[0].algorithm
    marks = {
        (test.problem, test.second if test.first == leader else test.first): (
            WORSE if test.winner == leader else BETTER
        )
        for test in analysis.run_tests
        if test.winner and leader in (test.first, test.second)
    }
    rows = [
        [
            name,
            fixed(samples.sizes.get(name), 0),
            fixed(samples.as_meant(name, samples.best_known.get(name)), samples.decimals),
        ]
        for name in samples.problems
    ]
    note = (
        f"RPD is a run's distance from the best known {samples.measured}, in percent of that. "
        + "Here the best is the proven optimum. " * (samples.proven and not samples.has_fronts)
        + "n is the number of products. " * bool(samples.sizes)
    )
    for mark, word in ((WORSE, "worse"), (BETTER, "better")):
        if mark in marks.values():
            note += f"{mark} marks runs that are significantly {word} than those of {leader}. "
    table = TextTable("rpd", "Mean RPD by problem", ["Problem", "n", "Best"], rows, note)
    if not samples.sizes:
        table = replace(table, headings=table.headings[::2], rows=[row[::2] for row in rows])
    table = _filled(table, analysis, samples.rpd, digits, ("Mean", _mean), marks)
    return table if analysis.shown else replace(table, rows=[])


def _filled(
    table: TextTable,
    analysis: Statistics,
    measure: Callable[[str, float], float | None],
    spell: Callable[[float | None], str],
    average: tuple[str, Callable[[list[float]], float | None]],
    marks: Mapping[tuple[str, str], str],
) -> TextTable:
    """With a column for each algorithm: the `measure` of its mean cost, and the `average` below."""
    samples, names, start = analysis.samples, analysis.shown, len(table.headings)
    means = {name: samples.measure("mean", name) for name in samples.algorithms}
    rows, bold = [], set[tuple[int, int]]()
    figures: dict[str, list[float]] = {name: [] for name in names}
    wins = dict.fromkeys(names, 0)
    for row, problem in enumerate(samples.problems):
        costs = {name: each[problem] for name, each in means.items() if problem in each}
        least, cells = min(costs.values(), default=0), list(table.rows[row])
        baseline = samples.baselines[problem]
        for column, name in enumerate(names, start):
            if name not in costs or (figure := measure(problem, costs[name])) is None:
                cells.append(MISSING)
                continue
            figures[name].append(figure)
            cells.append(
                marks.get((problem, name), "") + spell(figure) + _lack(samples, problem, name)
            )
            if not relative_difference(costs[name] - baseline, least - baseline):
                bold.add((row, column))
                wins[name] += 1
        rows.append(cells)
    if len(rows) > 1 and names:
        averages, blank = [average[1](figures[name]) for name in names], [""] * (start - 1)
        bold |= _lowest(averages, len(rows), start)
        bold |= _lowest([-wins[name] for name in names], len(rows) + 1, start)
        rows.append([average[0], *blank, *map(spell, averages)])
        rows.append(["Times best", *blank, *map(str, wins.values())])
    partial = any(0 < s.ok < s.runs for s in samples.summaries.values())
    note = table.note + "The best mean on a problem is in bold, which implies no significance."
    note += " In brackets, the runs that the mean is of, where others found no plan." * partial
    return replace(table, headings=[*table.headings, *names], rows=rows, note=note, bold=bold)


def _mean(figures: list[float]) -> float | None:
    return sum(figures) / len(figures) if figures else None


def _lack(samples: Samples, problem: str, name: str) -> str:
    summary = samples.summaries[problem, name]
    return f" ({summary.ok}/{summary.runs})" * (summary.ok < summary.runs)


def _lowest(figures: Sequence[float | None], row: int, start: int) -> set[tuple[int, int]]:
    known = {n: figure for n, figure in enumerate(figures, start) if figure is not None}
    return {(row, n) for n, figure in known.items() if figure - min(known.values()) <= TIE}
