"""The contract that every operator must keep, ours and users' alike."""

import copy
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from eoqdeap.errors import EoqdeapError, OperatorError
from eoqdeap.failures import summarise
from eoqdeap.model.generator import generate, with_demand
from eoqdeap.model.problem import Problem
from eoqdeap.model.search.trials import ADVICE_ON_BOUNDS, CAUTION, trial_problems
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.individual import Individual, objectives_of
from eoqdeap.operators.init import random_start
from eoqdeap.problems import AnyProblem, has_front, is_built_in
from eoqdeap.search.built_in_needs import refusal
from eoqdeap.search.config import configure
from eoqdeap.search.driver import Generation
from eoqdeap.search.operator import Operator
from eoqdeap.search.run import global_generators_seeded, search
from eoqdeap.search.stop import Stop
from eoqdeap.search.toolbox import bind

ROUNDS = 40
POPULATION = 8
LOOP_EVALUATIONS = 2_000
PATIENT_ROUNDS, PATIENT_SECONDS = 5_000, 10

SECOND_OBJECTIVE = {"orders": "sum(1 / cycle)"}

# Programs read these as keys, so their wording must stay.
RUNS = "it runs, and returns what the slot expects"
BOUNDS = "columns stay within their bounds"
ADVICE_ON_DECISIONS = "{} values were outside evaluator.decisions. A run would clamp them"
REPEATS = "the same seed gives the same result"
ALIASES = "results share no genes, and select changes no individual"
ACTS = "it does something"
IDLE = {
    "loop": f"in {LOOP_EVALUATIONS:,} evaluations, it never improved on a feasible plan",
    **dict.fromkeys(("select", "survive"), "it always returned the first k individuals"),
    "penalty": "its score never depended on the loads",
}


@dataclass(frozen=True)
class Verdict:
    """Each clause of the contract, with how it was broken, or None."""

    operator: str
    slot: str
    clauses: dict[str, str | None]
    caution: str | None = None  # what goes wrong only with other kinds of demand

    @property
    def passed(self) -> bool:
        return not any(self.clauses.values())


@dataclass
class _Trial:
    results: list[Any] = field(default_factory=list)
    clamped: int = 0
    aliasing: str | None = None
    acted: bool = False


def check_contract(operator: Operator, own: Sequence[AnyProblem] = ()) -> Verdict:
    """On the user's `own` problems, or else on ours."""
    problems = own or trial_problems()
    if operator.needs_objectives == "several" and not own:
        problems = [problem.replace(minimize=SECOND_OBJECTIVE) for problem in problems]
    has = "several" if has_front(problems[0]) else "one"
    if operator.needs_objectives not in ("", has):
        return Verdict(
            operator.label,
            operator.slot,
            {RUNS: f"it is not for {has} objective{'s' * (has != 'one')}"},
        )
    if operator.needs_built_in and not all(map(is_built_in, problems)):
        return Verdict(
            operator.label, operator.slot, {RUNS: refusal(operator.slot, operator.label)}
        )
    exercise = _exercise_loop if operator.slot == "loop" else _exercise
    try:
        first, second = ([exercise(operator, p) for p in problems] for _ in range(2))
        acts = any(trial.acted for trial in first) or (
            exercise is _exercise and _ever_acts(operator, problems[0])
        )
    except (Exception, SystemExit) as error:
        return Verdict(operator.label, operator.slot, {RUNS: _cause(error)})
    clamped = sum(trial.clamped for trial in first)
    same = all(a.results == b.results for a, b in zip(first, second, strict=True))
    advice = ADVICE_ON_BOUNDS if is_built_in(problems[0]) else ADVICE_ON_DECISIONS
    clauses = {
        RUNS: None,
        BOUNDS: advice.format(clamped) if clamped else None,
        REPEATS: None if same else "draw from `rng`, and keep any state in a class",
        ALIASES: next((trial.aliasing for trial in first if trial.aliasing), None),
        ACTS: None if acts else IDLE.get(operator.slot, "every plan came back as it was given"),
    }
    if operator.slot == "loop":
        del clauses[ALIASES]
    caution = None if clamped or own or has == "several" else _caution(partial(exercise, operator))
    return Verdict(operator.label, operator.slot, clauses, caution)


def _caution(exercise: Callable[[Problem], _Trial]) -> str | None:
    """An operator for steady demand need not know of safety stock, so this is no breach."""
    try:
        clamped = exercise(with_demand(generate(6, seed=1), "mixed", seed=1)).clamped
        fault = f"{clamped} columns left their bounds" if clamped else None
    except (Exception, SystemExit) as error:
        fault = _cause(error)
    return fault and CAUTION.format(fault)


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, EoqdeapError) else summarise(error)


def _exercise(operator: Operator, problem: AnyProblem) -> _Trial:
    evaluator, trial = Evaluator(problem), _Trial()
    context = {"problem": problem, "rng": np.random.default_rng(1), "evaluator": evaluator}
    supply = np.random.default_rng(2)
    earlier: list[Individual] = []
    with global_generators_seeded(1):
        function, _, instance = bind(operator, context)
        for _ in range(ROUNDS):
            population = _population(evaluator, supply)
            made = _call(operator.slot, function, population, trial)
            for individual in made:
                evaluator.clamp(individual)
            if any(np.shares_memory(a.genes, b.genes) for a, b in combinations(made + earlier, 2)):
                trial.aliasing = "two results share one array of genes"
            earlier = made
            if update := getattr(instance, "update", None):
                update(population)
    trial.clamped = evaluator.clamped
    return trial


def _exercise_loop(loop: Operator, problem: AnyProblem) -> _Trial:
    ga = configure(loop.label, {}, Path(), inputs=[])
    algorithm = replace(ga, slots={**ga.slots, "loop": (loop,)})
    seen: list[Generation] = []
    outcome = search(
        problem, algorithm, 1, Stop(evaluations=LOOP_EVALUATIONS), callback=seen.append
    )
    if algorithm.shows_generations and not seen:
        raise OperatorError(
            f"it yielded nothing in {LOOP_EVALUATIONS:,} evaluations, so `generations` might never "
            "stop it; yield inside the loop, starting with the first population"
        )
    steps = [(evaluations, cost) for evaluations, _, cost in outcome.trace]
    acted = len(outcome.history or steps) > 1
    return _Trial([outcome.columns, steps, outcome.front], outcome.clamped, acted=acted)


def _population(
    evaluator: Evaluator, supply: np.random.Generator, growth: int = 1
) -> list[Individual]:
    """Plans that fit the limits; with `growth`, their first decisions times that."""
    population = []
    for _ in range(POPULATION):
        individual = random_start(rng=supply, evaluator=evaluator)
        individual.genes[: 1 if individual.genes.ndim == 2 else None] *= growth
        evaluator.rate(individual)
        individual.fitness.values = objectives_of(individual)
        population.append(individual)
    return population


def _ever_acts(operator: Operator, problem: AnyProblem) -> bool:
    """A rare mutation needs many calls to show itself, and a repair needs plans that overflow."""
    supply, trial = np.random.default_rng(2), _Trial()
    evaluator = Evaluator(problem)
    context = {"problem": problem, "rng": np.random.default_rng(1), "evaluator": evaluator}
    deadline = time.monotonic() + PATIENT_SECONDS
    with global_generators_seeded(1):
        function, _, instance = bind(operator, context)
        for number in range(PATIENT_ROUNDS):
            population = _population(evaluator, supply, growth=1 + 2 * (number % 2))
            _call(operator.slot, function, population, trial)
            if trial.acted or (number > ROUNDS and time.monotonic() > deadline):
                break
            if update := getattr(instance, "update", None):
                update(population)
    return trial.acted


def _call(
    slot: str, function: Callable[..., Any], population: list[Individual], trial: _Trial
) -> list[Individual]:
    """Call the operator once, note its result, and return the individuals that it made."""
    made = []
    if slot == "penalty":
        loads = [tuple(load * factor for load in population[0].loads) for factor in (1, 3)]
        trial.results += (scores := [function(population[0].cost, each) for each in loads])
        trial.acted |= scores[0] != scores[1]
    elif slot in ("select", "survive"):
        before = copy.deepcopy(population)
        trial.results += map(_values, chosen := function(population, POPULATION - 1))
        trial.acted |= chosen != before[:-1]
        if population != before:
            trial.aliasing = "it changed the individuals that it chose from"
    elif slot == "init":
        made, trial.acted = [function()], True
    else:
        parents = population[: 2 if slot == "mate" else 1]
        given = sorted(map(_values, parents))
        made = list(function(*parents))
        trial.acted |= sorted(map(_values, made)) != given
    trial.results += map(_values, made)
    return made


def _values(individual: Individual) -> list[float]:
    return list(individual.genes.ravel().tolist())
