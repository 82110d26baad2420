"""The methods of a study in words. Each sentence is there only if what it tells of was done."""

from collections.abc import Iterable
from typing import Any

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.documents.front_methods import front_methods
from eoqdeap.report.documents.references import Citation, Paragraph, works
from eoqdeap.report.formats import listing
from eoqdeap.report.samples import TIE
from eoqdeap.report.significance import ALPHA
from eoqdeap.text import count, figure


def methods(analysis: Analysis) -> list[Paragraph]:
    setup = analysis.results.setup
    design = _design(analysis) + (_execution(analysis, setup) if setup else [])
    return list(filter(None, [design, front_methods(analysis), _statistics(analysis)]))


def _design(analysis: Analysis) -> Paragraph:
    samples, setup = analysis.samples, analysis.results.setup
    subject = f"{count(len(samples.algorithms), 'algorithm')} on "
    subject += count(len(samples.problems), "problem")
    if sizes := [samples.sizes[p] for p in samples.problems if samples.sizes.get(p)]:
        subject += f" of {_span(sizes, 'product')}"
    if analysis.groups:
        subject += f", in {count(len(analysis.groups), 'group')}"
    runs = _span((summary.runs for summary in samples.summaries.values()), "run")
    text: Paragraph = [f"We ran {subject}, with {runs} of each algorithm on each problem."]
    if pending := analysis.results.pending:
        text += [f" The study is unfinished, and lacks {count(pending, 'run')} of those planned."]
    if not setup:
        return [*text, " The results came from a table, which tells of no stop, seed or machine."]

    facts = [setup.get("problems", {}).get(problem, {}) for problem in samples.problems]
    return text + _models(facts) + _loops(_configs(analysis))


def _models(every: list[dict[str, Any]]) -> Paragraph:
    facts, text = [each for each in every if "statement" not in each], Paragraph()
    if own := len(every) - len(facts):
        which = count(own, "problem") if facts else "each problem"
        text += [f" The table of the model states the decisions, objective and limits of {which}."]
    if not facts:
        return text
    model = "The others' model" if own else "The model"
    text += [f" {model} is the multi-product EOQ model of Pasandideh et al."]
    text += [Citation("pasandideh2014", named=True)]
    additions = {
        "further cost terms": any(each.get("costs") for each in facts),
        "further limits": any(set(each.get("limits", ())) - {"capacity"} for each in facts),
        "further objectives": any(each.get("objectives") for each in facts),
        "other kinds of demand": any(set(each.get("demand", ())) - {"steady"} for each in facts),
    }
    added = [what for what, present in additions.items() if present]
    text += [f", with {listing(added)}." if added else "."]
    if drawn := sum(bool(each.get("generated")) for each in facts):
        which = "All problems" if drawn == len(every) > 1 else count(drawn, "problem")
        text += [f" {which} came from the seeded random generator of eoqdeap."]
    return text


def _configs(analysis: Analysis) -> dict[str, Any]:
    """Of the algorithms that have run."""
    planned = analysis.results.setup.get("algorithms", {})
    return {name: planned[name] for name in analysis.samples.algorithms if name in planned}


def _loops(configs: dict[str, Any]) -> Paragraph:
    slots = (config.get(slot) for config in configs.values() for slot in ("loop", "survive"))
    used = {operator["use"] for operator in slots if operator}
    known = {key: work["describes"] for key, work in works().items() if work.get("loop") in used}
    text: Paragraph = [f" The algorithms are {listing(list(configs), 30)}. Their methods include"]
    for number, (key, method) in enumerate(known.items(), 1):
        joint = "" if number == 1 else " and" if number == len(known) else ","
        text += [f"{joint} {method}", Citation(key)]
    return [*text, "."] if known else []


def _execution(analysis: Analysis, setup: dict[str, Any]) -> Paragraph:
    stop = setup["stop"]
    ends = [
        f"after {figure(amount)} {unit.removesuffix('s') if amount == 1 else unit}"
        for unit, amount in stop.items()
        if unit != "gap"
    ]
    ends += [f"at a gap of {stop['gap']:g}"] if "gap" in stop else []
    text = f" A run stopped {' or '.join(ends)}" + ", whichever came first" * (len(ends) > 1) + "."
    if exact := [name for name, keys in _configs(analysis).items() if "preset" in keys]:
        text += f" The exact solver ({listing(exact)}) heeds only a stop by gap or time, and is "
        text += "deterministic, so its runs on a problem are one run repeated."
    text += " One evaluation is the work of costing a whole plan; "
    text += "costing one of its n products again counts 1/n, so a method that moves one product "
    text += "at a time makes about n moves for each."
    if analysis.results.whole_models:
        text += " A move of a shared decision, or a call of a model's function, counts in full."
    longest = max(run.seconds or 0 for run in analysis.samples.runs)
    if (timeout := setup.get("timeout")) and longest <= timeout:  # stored runs may predate it
        text += f" A run that took over {figure(timeout)} seconds counted as failed."
    text += (
        f" Each run's seed was derived from the study's seed ({setup['seed']}), the problem and "
        "the run's number, so all algorithms had the same seeds."
    )
    version = listing([each.partition("+")[0] for each in setup["versions"]["eoqdeap"].split("; ")])
    text += f" The runs were made with eoqdeap {version}, which builds on DEAP"
    machines = "; and on ".join(setup.get("machines", ()))
    times = " Times are of the search alone, without start-up, compilation or the bound."
    return [text, Citation("fortin2012"), f", on {machines}." if machines else ".", times]


def _statistics(analysis: Analysis) -> Paragraph:
    samples, ranking = analysis.samples, analysis.ranking
    costs = [
        reference
        for problem, reference in samples.reference.items()
        if problem not in samples.maximised
    ]
    text = Paragraph()
    if costs or not samples.maximised:
        text += [f"A run's gap is the share of its own cost that lies above {analysis.reference}."]
    if any(reference <= 0 for reference in costs):
        text += [" Where that is not positive, the gap is the excess over it, divided by its "]
        text += ["absolute value or by 1, whichever is larger."]
    if measure := analysis.results.measure:
        text += [
            f"A run's gap is the share by which its {measure} falls short of {analysis.reference}."
        ]
    elif maximised := listing(sorted(set(samples.maximised.values()))):
        text += [" " * bool(text), f"Where {maximised} is maximised, a run's gap is the share by "]
        text += [f"which it falls short of {analysis.reference}, and tests take its negative "]
        text += ["as the cost."]
    if samples.proven and analysis.results.setup and not measure:
        which = "problem" + " that has a bound" * (len(samples.reference) < len(samples.problems))
        text += [
            f" An exact solver proved the optimum of each {which}, to within {samples.proof_gap:g}."
        ]
    if any(comparison.p is not None for comparison in analysis.comparisons):
        text += [
            " Problems, not runs, are the observations of every test", Citation("demsar2006"),
            f". Tests are two-sided, at the {ALPHA:.0%} level, and computed with SciPy",
            Citation("virtanen2020"), ". Algorithms are compared in pairs by the signed-rank test",
            Citation("wilcoxon1945"), " on the relative differences of their mean "
            f"{measure or 'costs'}, leaving out ties within {TIE:g}",
        ]  # fmt: skip
        if any(samples.baselines.values()):
            text += [" and any constant in the objective"]
        if analysis.family > 1:
            text += [", with Holm's correction", Citation("holm1979", named=True)]
            text += [f" for {analysis.family:,} pairs"]
        text += [
            ". Effect sizes are A12 over the runs", Citation("vargha2000"),
            ", averaged over the problems, and the matched-pairs rank-biserial correlation.",
        ]  # fmt: skip
    if ranking.p is not None:
        text += [
            f" Together, {len(ranking.mean_ranks)} algorithms are compared by Friedman's test",
            Citation("friedman1937", named=True), ", with Nemenyi's critical difference",
            Citation("nemenyi1963", named=True), "; conclusions rest on the pairwise tests, since "
            "mean ranks depend on which other algorithms take part", Citation("benavoli2016"), ".",
        ]  # fmt: skip
    if any(test.p is not None for test in analysis.t_tests):
        measures = listing(list(dict.fromkeys(test.measure for test in analysis.t_tests)))
        text += [f" Paired t-tests on each problem's best {measures} are given uncorrected."]
    if analysis.groups:
        text += [" The analysis is repeated in each group, with corrections within the group only."]
    return text


def _span(numbers: Iterable[int], noun: str) -> str:
    least, *_, most = 2 * sorted(set(numbers))
    return f"{least:,} to " * (least < most) + count(most, noun)
