"""What follows from a study's statistics: for a paper, or in `plain` words for a newcomer."""

import math
from collections import Counter

from eoqdeap.report.effort import idle_runs, unequal_effort
from eoqdeap.report.formats import listing, p_value, percent, scientific
from eoqdeap.report.statistics import Statistics
from eoqdeap.text import percent as share


def verdict(analysis: Statistics, *, plain: bool = False) -> list[str]:
    """Its sentences."""
    if not analysis.samples.statuses["ok"]:
        return ["No run has produced a feasible plan, so there is nothing to compare."]
    leader, standing = analysis.performances[0].algorithm, _standing(analysis, plain)
    if len(analysis.performances) == 1:
        return [f"With one algorithm there is nothing to compare: {leader} {standing}"]
    if {run.children for run in analysis.samples.runs if run.status == "ok"} == {0}:
        contest = ["No operator ran: every run stopped within its first population."]
    elif analysis.lacks_problems and any(its.wins + its.losses for its in analysis.comparisons):
        contest = _on_instances(analysis, leader, plain) or [
            _across_problems(analysis, leader, plain)
        ]
    else:
        contest = [_across_problems(analysis, leader, plain)]
    ranks = analysis.ranking.mean_ranks
    level = [name for name in ranks if leader in ranks and math.isclose(ranks[name], ranks[leader])]
    if level[1:] and contest[0].startswith(("On ", f"{leader} ")):
        contest.append(f"{listing(level)} share the best mean rank.")
    subject = "It" if contest[-1].startswith(f"{leader} ") else leader
    return [*contest, f"{subject} {standing}"]


def _standing(analysis: Statistics, plain: bool) -> str:
    leader, reference = analysis.performances[0], analysis.reference
    gap, runs = leader.median_gap, percent(leader.share_optimal)
    if analysis.results.fronts and gap is not None:
        return f"reaches a median of {share(1 - gap)} of {reference}."
    if not plain:
        return f"reaches {reference} in {runs} of its runs, with a median gap of {scientific(gap)}."
    if gap is None or gap <= analysis.samples.proof_gap:
        return f"reaches {reference} in {runs} of its runs."
    # The gap to a positive optimum is a share of the run's own cost, and not of the optimum.
    is_positive = {its > 0 for its in analysis.samples.reference.values()}
    gap = gap / (1 - gap) if is_positive == {True} and gap < 1 else gap
    miss = f"{float(f'{100 * gap:.2g}'):.9f}".rstrip("0").removesuffix(".")
    reach = (
        f"reaches {reference} in {runs} of its runs"
        if leader.share_optimal
        else f"never reaches {reference}"
    )
    if len(is_positive) > 1:
        return f"{reach}, and a typical run has a gap of {miss}%."
    return f"{reach}, and a typical run misses it by {miss}%."


def _words(analysis: Statistics) -> tuple[str, str, str]:
    cheaper, dearer = ("better", "worse") if analysis.samples.maximised else ("cheaper", "dearer")
    return cheaper, dearer, "fronts" if analysis.results.fronts else "plans"


def _across_problems(analysis: Statistics, leader: str, plain: bool) -> str:
    contests, (cheaper, dearer, found) = analysis.contests, _words(analysis)
    if len(analysis.samples.problems) == 1:
        return "One problem allows no test across problems."
    if not any(c.wins + c.ties + c.losses for c in contests.values()):
        return "No two algorithms have results on the same problem."
    if not any(c.wins + c.losses for c in analysis.comparisons):
        return "The algorithms tie on every problem that they share."
    if better := [name for name, c in contests.items() if c.winner == name]:
        return (
            f"{leader} ranks first, but is {'clearly' if plain else 'significantly'} {dearer} "
            f"than {_named(better)} on the problems that they share."
        )
    beaten = {name: c.p_holm or 0 for name, c in contests.items() if c.winner == leader}
    if not beaten and plain:
        few = f" That takes at least {analysis.problems_needed} problems." * analysis.lacks_problems
        return f"{leader} ranks first, but the study cannot tell its lead from chance.{few}"
    if not beaten:
        return f"{leader} ranks first, but is not significantly {cheaper} than any other algorithm."
    relation = "=" if len(beaten) == 1 else "at most"
    test = f"Wilcoxon test, Holm-adjusted p {relation} {p_value(max(beaten.values()))}"
    grounds = _grounds(analysis, test, leader, list(beaten), plain)
    rest = [name for name in contests if name not in beaten]
    caveat = f", but is not shown to beat {_named(rest)}" if rest else ""
    return f"{leader} finds {cheaper} {found} than {_named(list(beaten))} {grounds}{caveat}."


def _on_instances(analysis: Statistics, leader: str, plain: bool) -> list[str]:
    """Only where the test across problems can show nothing, so that chance gets one try."""
    wins, losses = Counter[str](), Counter[str]()
    for test in analysis.run_tests:
        if test.winner and leader in (test.first, test.second):
            rival = test.second if test.first == leader else test.first
            (wins if test.winner == leader else losses)[rival] += 1
    if not (wins or losses):
        return []
    problems, (cheaper, dearer, found) = len(analysis.samples.problems), _words(analysis)
    clauses = []
    for word, tally in ((cheaper, wins), (dearer, losses)):
        by_number: dict[int, list[str]] = {}
        for rival, number in tally.most_common():
            by_number.setdefault(number, []).append(rival)
        rivals = [
            f"than {_named(names)}"
            + f" on {'all' if number == problems else number} of them" * (problems > 1)
            for number, names in by_number.items()
        ]
        clauses += [f"{word} {found} {listing(rivals, 20)}"] * bool(rivals)
    which = f"these {problems} instances" if problems > 1 else "this instance"
    grounds = _grounds(
        analysis, "rank-sum tests of the runs, Holm p below 0.05", leader, list(wins), plain
    )
    return [
        f"On {which}, {leader} finds {', but '.join(clauses)} {grounds}.",
        f"This verdict is about {'these instances' if problems > 1 else 'this instance'} only: one "
        f"about other problems takes a study of at least {analysis.problems_needed} problems.",
    ]


def _grounds(analysis: Statistics, test: str, leader: str, beaten: list[str], plain: bool) -> str:
    samples, grounds = analysis.samples, "by more than chance explains" if plain else test
    if unequal_effort(samples, [leader, *beaten]):
        grounds += ", at unequal effort"
    idle = idle_runs(samples)
    if unbred := [n for n in beaten if 2 * idle.get(n, 0) > len(samples.by_algorithm[n])]:
        grounds += f", though most runs of {_named(unbred)} stopped before their operators ran"
    return f"({grounds})"


def _named(algorithms: list[str]) -> str:
    return listing(algorithms) if len(algorithms) <= 4 else f"{len(algorithms)} others"
