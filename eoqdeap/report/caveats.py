"""What a reader must know before trusting a report's figures."""

import math
from collections import Counter

from eoqdeap.report.effort import effort_notes, idle_notes
from eoqdeap.report.formats import listing
from eoqdeap.report.performance import gap_halfway
from eoqdeap.report.significance import ALPHA
from eoqdeap.report.statistics import MOST_PAIRED, MOST_SHOWN, Statistics
from eoqdeap.text import count, some

STILL_FALLING = 1.5  # the median gap at half the evaluations, over the final one


def caveats(analysis: Statistics) -> list[str]:
    samples = analysis.samples
    return [
        *idle_notes(samples), *effort_notes(samples), *_of_missing_runs(analysis),
        *of_power(analysis), *of_few_runs(analysis) * analysis.lacks_problems,
        *_of_nemenyi(analysis), *_of_anova(analysis),
        *_of_scope(analysis), *_of_the_stop(analysis),
    ]  # fmt: skip


def _of_missing_runs(analysis: Statistics) -> list[str]:
    samples, ranking, notes = analysis.samples, analysis.ranking, []
    if ranking.problems and (out := [a for a in samples.algorithms if a not in ranking.mean_ranks]):
        notes.append(f"Not ranked, since results are missing on most problems: {some(out)}.")
    if pending := analysis.results.pending:
        notes.append(f"The study is unfinished: {count(pending, 'run')} missing.")
    causes = Counter((r.algorithm, r.status, r.error) for r in samples.runs if r.status != "ok")
    for (algorithm, status, error), number in causes.most_common(10):
        notes.append(f"{algorithm}: {count(number, 'run')} {status}: {error or 'no cause given'}")
    if causes:
        notes.append(
            f"Costs and tests leave out the {count(causes.total(), 'run')} without a feasible "
            "plan, which flatters an algorithm that fails often; shares count them as misses."
        )
    cells = len(samples.problems) * len(samples.algorithms)
    if empty := cells - sum(summary.ok > 0 for summary in samples.summaries.values()):
        notes.append(
            f"Results are missing for {empty:,} of {cells:,} pairs of problem and algorithm. "
            "Each test uses the problems that its algorithms share."
        )
    if len({summary.runs for summary in samples.summaries.values()}) > 1:
        notes.append(
            f"The number of runs varies, and more runs give a better best {analysis.compared}."
        )
    return notes


def of_power(analysis: Statistics) -> list[str]:
    """Where even a win on every problem would not be significant."""
    if lack := _lack_of_problems(analysis):
        across = "Across problems, no" if analysis.run_tests else "No"
        return [f"{across} pair can be shown to differ with {lack}."]
    lacking: dict[str, list[str]] = {}
    for name, group in analysis.groups.items():
        lacking.setdefault(_lack_of_problems(group), []).append(name)
    return [
        f"Within {'group' + 's' * (len(names) > 1)} {listing(names)}, no pair can be shown to "
        f"differ with {lack}."
        for lack, names in lacking.items()
        if lack
    ]


def of_few_runs(analysis: Statistics) -> list[str]:
    tests = analysis.run_tests
    if any(test.winner for test in tests) or not any(test.a12 in (0, 1) for test in tests):
        return []
    return [
        "There are too few runs for the tests on single problems: none is significant, even where "
        "every run of one algorithm beats every run of another."
    ]


def _lack_of_problems(analysis: Statistics) -> str:
    comparisons, shared, needed = (
        analysis.comparisons,
        analysis.problems_shared,
        analysis.problems_needed,
    )
    if not shared or any(c.winner for c in comparisons):
        return ""
    pairs, untied = analysis.family or len(comparisons), max(c.wins + c.losses for c in comparisons)
    test = "Wilcoxon's test" + f", corrected for {pairs:,} pairs," * (pairs > 1)
    if shared < needed:
        return f"{count(shared, 'problem')}: {test} needs at least {needed}"
    if 0 < untied < needed:
        return (
            f"so many ties: two algorithms differ on at most {count(untied, 'problem')}, and "
            f"{test} needs at least {needed}"
        )
    return ""


def _of_nemenyi(analysis: Statistics) -> list[str]:
    """Where the diagram and the verdict say different things of the leader."""
    ranks, reach = analysis.ranking.mean_ranks, analysis.ranking.critical_difference
    if not reach or (leader := analysis.performances[0].algorithm) not in ranks:
        return []
    contests = {name: c for name, c in analysis.contests.items() if name in ranks}
    apart = {name for name in contests if ranks[name] - ranks[leader] > reach}
    beaten = {name for name, contest in contests.items() if contest.winner == leader}
    notes, own = [], analysis.results.measure or "costs"
    if joined := [name for name in ranks if name in beaten - apart]:
        notes.append(
            f"Nemenyi's diagram does not separate {leader} from {listing(joined)}, though the "
            "pairwise test does. The diagram sees only mean ranks, and asks for a lead of "
            f"{reach:.2f}, which grows with the number of algorithms; the pairwise test compares "
            f"the two algorithms' own {own}, problem by problem."
        )
    if parted := [name for name in ranks if name in apart - beaten]:
        notes.append(
            f"Nemenyi's diagram separates {leader} from {listing(parted)}, though the pairwise "
            "test does not. A lead in mean rank grows with every algorithm that ranks between the "
            f"two; that test compares their own {own} only, and its corrected p is not below "
            f"{ALPHA}."
        )
    return notes


def _of_anova(analysis: Statistics) -> list[str]:
    doubts = analysis.anova.doubts
    return [
        f"The ANOVA and Tukey's intervals assume {listing(doubts)}, which the data contradict. "
        "Trust the rank tests where they differ."
    ] * bool(doubts)


def _of_scope(analysis: Statistics) -> list[str]:
    samples, notes = analysis.samples, []
    if pooled := analysis.results.pooled:
        notes.append(
            f"There is no proven bound on the front of {some(pooled)}, so the pooled front stands "
            "in: the best of all points that this study found. The true gaps may be larger."
        )
    elif samples.statuses["ok"] and analysis.results.unprovable:
        notes.append(
            f"There is no proof for {some(sorted(analysis.results.unprovable))}, so gaps there "
            "are to the best known plan: the best that any run of this study found. The true gaps "
            "may be larger."
        )
    elif samples.statuses["ok"] and not samples.bounded:
        bound = "upper" if analysis.results.measure else "lower"
        notes.append(
            f"Where no {bound} bound is given, gaps are measured from the best "
            f"{analysis.compared} found."
        )
    fronts = analysis.results.fronts.values()
    if slack := max((1 - its.hypervolume / its.bound for its in fronts if its.bound), default=0):
        notes.append(
            "Where only a part of the front is proven, the bound lies above the true front's "
            f"hypervolume, so a gap may be too large by up to {slack:.1e}. A study with more "
            "points narrows that."
        )
    maximised = listing(sorted(set(samples.maximised.values())))
    if maximised and not analysis.results.measure:
        notes.append(f"The column cost in results.csv has the negative of {maximised}.")
    if clamped := [f"{p.algorithm} ({p.clamped:,})" for p in analysis.performances if p.clamped]:
        notes.append(f"Columns out of bounds were clamped in: {some(clamped)}.")
    if len(samples.algorithms) > MOST_PAIRED:
        notes.append(
            f"With more than {MOST_PAIRED} algorithms, only the leader's pairs are tested. Since "
            "the data chose the leader, Holm's correction still counts every pair."
        )
    if len(samples.algorithms) > MOST_SHOWN:
        notes.append(f"Figures and the table of mean gaps show the best {MOST_SHOWN} algorithms.")
    return notes


def _of_the_stop(analysis: Statistics) -> list[str]:
    """Those that might yet overtake a leader which is short of the optimum."""
    leader, *rivals = analysis.performances
    if (leader.median_gap or 0) <= analysis.samples.proof_gap:
        return []
    falling = [
        rival.algorithm
        for rival in rivals
        if (halfway := gap_halfway(analysis.samples, rival.algorithm))
        and halfway > STILL_FALLING * (rival.median_gap or math.inf)
    ]
    note = (
        f"The ranking holds only for runs of this length. The median gap of {listing(falling)} "
        "still fell by more than a third in the second half of the evaluations, so longer runs "
        "may change it."
    )
    return [note] if falling else []
