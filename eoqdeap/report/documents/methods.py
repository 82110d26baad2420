"""The methods of a study in words. Each sentence is there only if what it tells of was done."""

from collections.abc import Iterable
from typing import Any

from eoqdeap.model.names import PARTS
from eoqdeap.report.analysis import Analysis
from eoqdeap.report.documents.front_methods import front_methods
from eoqdeap.report.documents.references import Citation, Paragraph, citation_of, works
from eoqdeap.report.formats import listing
from eoqdeap.report.samples import TIE
from eoqdeap.report.significance import ALPHA
from eoqdeap.report.statement import is_random
from eoqdeap.text import count, figure


def methods(analysis: Analysis) -> list[Paragraph]:
    setup = analysis.results.setup
    paragraphs = [_design(analysis), _algorithms(_configs(analysis))]
    paragraphs += [_execution(analysis, setup)] if setup else []
    paragraphs += [front_methods(analysis), _statistics(analysis) + _further_tests(analysis)]
    return list(filter(None, paragraphs))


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
        return [
            *text,
            " The results came from a table, which does not record the stopping rule, the seeds "
            "or the machine.",
        ]

    facts = [setup.get("problems", {}).get(problem, {}) for problem in samples.problems]
    return text + _models(facts) + _origins(facts)


def _models(every: list[dict[str, Any]]) -> Paragraph:
    facts, text = [each for each in every if "statement" not in each], Paragraph()
    if own := len(every) - len(facts):
        which = f"of {count(own, 'problem')} " * bool(facts)
        text += [f" The decisions, objective and limits {which}are those of the stated model."]
    if not facts:
        return text
    model = "The others' model" if own else "The model"
    costs = dict.fromkeys(cost for each in facts for cost in each.get("costs", ()))
    replaced = [cost for cost in costs if cost in PARTS]
    if replaced:
        changed = f"{listing(replaced)} cost{'s' * (len(replaced) > 1)}"
        where = (
            ""
            if all({*replaced} <= {*each.get("costs", ())} for each in facts)
            else " in some problems"
        )
        text += [f" {model} differs in its {changed}{where} from an EOQ model by Pasandideh et al."]
    else:
        text += [f" {model} is the multi-product EOQ model of Pasandideh et al."]
    text += [Citation("pasandideh2014", named=True)]
    additions = {
        "further cost terms": len(costs) > len(replaced),
        "further limits": any(set(each.get("limits", ())) - {"capacity"} for each in facts),
        "further objectives": any(each.get("objectives") for each in facts),
        "other kinds of demand": any(set(each.get("demand", ())) - {"steady"} for each in facts),
        "periodic review": any("periodic review" in each.get("features", ()) for each in facts),
        "joint orders": any("supplier costs" in each.get("features", ()) for each in facts),
    }
    added = [what for what, present in additions.items() if present]
    return [*text, f", {'and has' if replaced else 'with'} {listing(added)}." if added else "."]


def _origins(every: list[dict[str, Any]]) -> Paragraph:
    drawn = [each for each in every if each.get("generated")]
    ours = [each for each in drawn if each.get("from_generator", True)]
    text = Paragraph()

    def which(number: int) -> str:
        return "All problems" if number == len(every) > 1 else count(number, "problem")

    if ours:
        own_data = any(each.get("draws") for each in ours)
        text += [f" {which(len(ours))} came from the seeded random generator of eoqdeap"]
        text += [", with some data set or drawn as stated." if own_data else "."]
    others = [each for each in drawn if not each.get("from_generator", True)]
    if varied := sum(any(map(is_random, each["draws"].values())) for each in others):
        text += [f" {which(varied)} had seeded random data, drawn as stated."]
    if fixed := len(others) - varied:
        text += [f" {which(fixed)} took the products of the model's file in turn, with no draw."]
    if redraws := sum(each.get("redraws", 0) for each in drawn):
        text += [
            f" {count(redraws, 'draw')} of {redraws + len(drawn):,} had no feasible plan, and "
            f"{'was' if redraws == 1 else 'were'} drawn again."
        ]
    return text


def _configs(analysis: Analysis) -> dict[str, Any]:
    """Of the algorithms that have run."""
    planned = analysis.results.setup.get("algorithms", {})
    return {name: planned[name] for name in analysis.samples.algorithms if name in planned}


def _algorithms(configs: dict[str, Any]) -> Paragraph:
    slots = (config.get(slot) for config in configs.values() for slot in ("loop", "survive"))
    used = {operator["use"] for operator in slots if operator}
    known = {key: work["describes"] for key, work in works().items() if work.get("loop") in used}
    told = {name: its for name, its in configs.items() if its.get("description") or its.get("cite")}
    genetic = [name for name, its in configs.items() if _is_genetic(its)]
    if not (known or told or genetic):
        return []
    text: Paragraph = [
        f"The algorithm{'s are' if len(configs) > 1 else ' is'} {listing(list(configs), 30)}."
    ]
    if genetic:
        text += [
            f" In {listing(genetic, 4)}, a genetic algorithm selects parents in each generation, "
            "crosses and mutates them, and applies any local search to the children. These replace "
            "the population, apart from any elite."
        ]
    for number, (key, method) in enumerate(known.items(), 1):
        opening = " The algorithms' methods include" if len(configs) > 1 else " It uses"
        joint = opening if number == 1 else " and" if number == len(known) else ","
        text += [f"{joint} {method}", Citation(key), "." * (number == len(known))]
    alike: dict[tuple[str, str], list[str]] = {}  # the variants of a grid are described once
    for name, config in told.items():
        alike.setdefault((config.get("description", ""), config.get("cite", "")), []).append(name)
    for (description, cite), names in alike.items():
        words = " ".join(description.split())
        text += [
            f" {listing(names, 4)}"
            + (
                f" {'is' if len(names) == 1 else 'are'} based on published work"
                if not words
                else ""
            )
        ]
        text += [citation_of(cite)] if cite else []
        text += [f": {words}" * bool(words) + "." * (not words.endswith((".", "!", "?")))]
    return text


def _is_genetic(config: dict[str, Any]) -> bool:
    """With an operator to `survive`, the work on that operator describes the algorithm."""
    return config.get("loop", {}).get("use") == "generational" and not config.get("survive")


def _execution(analysis: Analysis, setup: dict[str, Any]) -> Paragraph:
    stop = setup["stop"]
    ends = [
        f"after {figure(amount)} {unit.removesuffix('s') if amount == 1 else unit}"
        for unit, amount in stop.items()
        if unit != "gap"
    ]
    ends += [f"at a gap of {stop['gap']:g}"] if "gap" in stop else []
    text = f"A run stopped {' or '.join(ends)}" + ", whichever came first" * (len(ends) > 1) + "."
    if exact := [name for name, keys in _configs(analysis).items() if "preset" in keys]:
        text += f" The exact solver ({listing(exact)}) heeds only a stop by gap or time, and is "
        text += "deterministic, so its runs on a problem are one run repeated."
    text += " One evaluation is the work of costing a whole plan; "
    text += "costing one of n products again counts as 1/n of an evaluation."
    stated = [row for its in setup.get("problems", {}).values() for row in its.get("statement", ())]
    if any(kind == "function" or its.endswith(", shared") for kind, _, its in stated):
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
    times = " Times are of the search alone, without start-up, compilation or the exact solver."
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
        if any(samples.reference.get(problem, 0) > 0 for problem in samples.maximised):
            text += [" Where the best value is negative, that share is of the run's own value."]
    if analysis.results.setup and not measure:
        text += [" Gaps are shares of the whole objective, so a large fixed cost or revenue "]
        text += ["makes them small."]
    if samples.proven and analysis.results.setup and not measure:
        which = "problem" + " that has a bound" * (len(samples.reference) < len(samples.problems))
        text += [
            f" An exact solver proved the optimum of each {which}, to within "
            f"{samples.proof_gap:g}, by Lagrangian relaxation with branch and bound."
        ]
    is_compared = any(comparison.p is not None for comparison in analysis.comparisons)
    if is_compared or analysis.run_tests:
        text += [f" Tests are two-sided, at the {ALPHA:.0%} level, and computed with SciPy"]
        text += [Citation("virtanen2020"), "."]
    if is_compared:
        text += [
            " Problems, not runs, are the observations of the tests across problems",
            Citation("demsar2006"),
            ". Algorithms are compared in pairs by the signed-rank test",
            Citation("wilcoxon1945"), " on the relative differences of their mean "
            f"{measure or 'costs'}, leaving out ties within {TIE:g}",
        ]  # fmt: skip
        if any(samples.baselines.values()):
            text += [", after an estimate of the objective's constant part is subtracted"]
        if analysis.family > 1:
            text += [", with Holm's correction", Citation("holm1979", named=True)]
            text += [f" for {analysis.family:,} pairs"]
        text += [
            ". Effect sizes are A12 over the runs", Citation("vargha2000"),
            ", averaged over the problems, and the matched-pairs rank-biserial correlation.",
        ]  # fmt: skip
    if ranking.p is not None:
        text += [
            f" All {len(ranking.mean_ranks)} algorithms are also compared by Friedman's test",
            Citation("friedman1937", named=True), ", with Nemenyi's critical difference",
            Citation("nemenyi1963", named=True), "; conclusions rest on the pairwise tests, since "
            "mean ranks depend on which other algorithms take part", Citation("benavoli2016"), ".",
        ]  # fmt: skip
    return text


def _further_tests(analysis: Analysis) -> Paragraph:
    text, anova = Paragraph(), analysis.anova
    if analysis.run_tests:
        text += [
            " On each problem, two algorithms' runs are compared by the rank-sum test",
            Citation("mann1947"), ", with Holm's correction", Citation("holm1979", named=True),
            " for all problems and pairs. If all runs of an algorithm give the same value, "
            "a sign test must be significant too.",
        ]  # fmt: skip
    if anova.sources:
        design = (
            "each problem's mean RPD, with the problems as blocks,"
            if anova.problems > 1
            else "the runs' RPD"
        )
        text += [
            " The relative percentage deviation (RPD) is measured from the best known "
            f"{analysis.samples.measured}. An analysis of variance of {design} is followed by "
            "Tukey's intervals", Citation("tukey1949", named=True),
        ]  # fmt: skip
        if anova.checks:
            text += ["; its residuals are checked for normality", Citation("shapiro1965")]
            text += [
                ", and for equal variances by Levene's test about the medians"
                * (len(anova.checks) > 1)
            ]
        text += ["."]
    if any(test.p is not None for test in analysis.t_tests):
        measures = listing(list(dict.fromkeys(test.measure for test in analysis.t_tests)))
        text += [f" Paired t-tests on each problem's best {measures} are given uncorrected."]
    if analysis.groups:
        text += [" The analysis is repeated in each group, with corrections within the group only."]
    return text


def _span(numbers: Iterable[int], noun: str) -> str:
    least, *_, most = 2 * sorted(set(numbers))
    return f"{least:,} to " * (least < most) + count(most, noun)
