"""One problem at a time: load it, and solve it."""

import logging
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from eoqdeap.api.previous import kept_near, read_previous
from eoqdeap.api.solution import PathLike, Solution, TableLike, as_source
from eoqdeap.buying.changes import NEXT_TO_NOTHING
from eoqdeap.core.gaps import relative_gap
from eoqdeap.core.schema import FrontSize, Schema, checked_seed
from eoqdeap.errors import (
    EoqdeapError,
    FormulaValueError,
    InfeasibleError,
    InputError,
    UndecidedError,
)
from eoqdeap.exact.solver import DEFAULT_SECONDS, Proof, check_formulas, default_gap, prove
from eoqdeap.files.problems import reading_of
from eoqdeap.files.sheets import TABLE_SUFFIXES, check_suffix
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.validation import validate
from eoqdeap.model.advice import warn_about_formulas, warn_about_plan
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.problems import (
    AnyPlan,
    AnyProblem,
    can_be_proven,
    check_room_for_ends,
    function_of,
    has_front,
    is_built_in,
    lack_of_value,
    price,
)
from eoqdeap.remarks import activity, keeping
from eoqdeap.search.loading import read_problem
from eoqdeap.search.readiness import at_once
from eoqdeap.search.stop import Stop, prove_until
from eoqdeap.search.warm_up import compile_once, parts_to_prove, parts_to_search
from eoqdeap.text import some
from eoqdeap.whole.advice import warn_about_model, warn_of_lack, warn_of_no_progress, warn_of_noise

# A planner's command should not wait for DEAP, the operators or Numba to be imported.
if TYPE_CHECKING:
    from eoqdeap.search.algorithm import Algorithm
    from eoqdeap.search.driver import Callback

log = logging.getLogger(__name__)

AlgorithmLike: TypeAlias = PathLike | Mapping[str, Any]
ProblemLike: TypeAlias = "AnyProblem | TableLike"
LEAST_SECONDS_FOR_BOUND = 10.0
LONG_PROOF = 10.0  # seconds, after which one that is still open gets help from a metaheuristic
UNPROVEN = "memetic"  # the default where there is no proof
UNPROVEN_STOP = {"evaluations": 50_000, "seconds": DEFAULT_SECONDS}


def load_problem(
    path: TableLike,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    demand_per: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    switch_off: Sequence[str] = (),
    sheets: Mapping[str, Mapping[str, Any]] | None = None,
    forecast: bool = False,
    **keys: Any,
) -> Any:
    """Read TOML, a table, a folder of tables or a DataFrame.

    A problem's key overrides it; a product's fills gaps. Returns a `Problem`, or a `WholeModel`
    if the file has decisions of its own. With `forecast`, demand is forecast from the sales.
    """
    dialect = Dialect(
        encoding,
        decimal,
        sheet,
        date_order,
        demand_per,
        columns or {},
        where or {},
        switch_off,
        sheets or {},
        forecast,
    )
    return read_problem(as_source(path), keys, dialect)[0]


def save_problem(problem: AnyProblem, path: PathLike) -> None:
    """Write TOML, CSV, TSV or xlsx, as the name's ending says."""
    from eoqdeap.files.saving import write_problem

    check_suffix(Path(path), (".toml", *TABLE_SUFFIXES))
    write_problem(problem, Path(path))


def solve(
    problem: ProblemLike,
    algorithm: AlgorithmLike | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 1,
    generations: int | None = None,
    evaluations: float | None = None,
    seconds: float | None = None,
    gap: float | None = None,
    callback: "Callback | None" = None,
    points: int | None = None,
    previous: "TableLike | None" = None,
    keep_within: float = NEXT_TO_NOTHING,
) -> Solution:
    """Find a plan. `algorithm` is a preset, a file or a file's keys, which `parameters` change.

    By default it is `exact`, or `memetic` for a model with a Python function. With several
    objectives it returns a `Front`, of up to `points` plans. A product keeps its quantity from a
    `previous` plan if that costs at most `keep_within` more, purchases aside.
    """
    problem, inputs = opened(problem)
    if not reading_of(problem).remarks:  # or else its reader has warned
        _warn_about(problem)
    ends = {"generations": generations, "evaluations": evaluations, "seconds": seconds, "gap": gap}
    stop, seed = validate(Stop, ends, None), checked_seed(seed)
    points = _checked_points(problem, points)
    before = None if previous is None else read_previous(previous, problem, keep_within)
    if algorithm is None:
        algorithm, stop = _defaults(problem, stop)
    plainly_exact = isinstance(algorithm, str) and algorithm == "exact" and not parameters
    if plainly_exact and can_be_proven(problem):  # which needs no operator to be imported
        name, solution = "exact", _proven(problem, stop, points)
    else:
        chosen = resolve_algorithm(algorithm, parameters, several=has_front(problem))
        name, solution = chosen.name, _solved_by(problem, chosen, seed, stop, callback, points)
    if before:
        solution, inputs = kept_near(solution, before, keep_within), [*inputs, *before.files]
    with keeping() as cautions:
        if isinstance(solution.plan, Plan) and not has_front(problem):
            warn_about_plan(solution.plan)
            if (demands := reading_of(problem).demands) and demands.forecast:
                demands.forecast.warn_of_outlasting(solution.plan)
    cautions = [*solution.cautions, *cautions]
    return replace(solution, algorithm=name, seed=seed, inputs=inputs, cautions=cautions)


class _Points(Schema):
    points: FrontSize | None


def _checked_points(problem: AnyProblem, points: int | None) -> int | None:
    if points is not None and not has_front(problem):
        raise InputError("points: a front needs several objectives; add one with --minimize")
    points = validate(_Points, {"points": points}, None).points
    if points is not None:
        check_room_for_ends(points, problem)
    return points


def _warn_about(problem: AnyProblem) -> None:
    if not isinstance(problem, Problem):
        warn_about_model(problem, "the model")
    elif problem.has_formulas:
        warn_about_formulas(problem, "the problem")


def _defaults(problem: AnyProblem, stop: Stop) -> tuple[str, Stop]:
    if can_be_proven(problem):
        return "exact", stop
    return UNPROVEN, stop if stop.limits_effort else stop.model_copy(update=UNPROVEN_STOP)


def _proven(problem: AnyProblem, stop: Stop, points: int | None) -> Solution:
    if stop.generations is not None or stop.evaluations is not None:
        log.warning("exact stops by gap and seconds only, not by generations or evaluations")
    if has_front(problem):
        from eoqdeap.api.front_search import proven_front

        front = proven_front(problem, stop, points)
        with keeping() as cautions:
            warn_of_lack(lack_of_value(problem), "the model")
        return replace(front, cautions=cautions)
    if stop.seconds:  # those are meant for compiled code
        compile_once(*parts_to_prove(problem))
    proof = at_once(problem, lambda: prove_until(problem, stop))
    if proof.held_open and not is_built_in(problem) and proof.seconds >= LONG_PROOF:
        proof = _with_searched_plan(problem, proof)
    left, wanted = relative_gap(proof.cost, proof.lower_bound), stop.gap or default_gap(problem)
    with keeping() as cautions:
        warn_of_lack(lack_of_value(problem), "the model")
    if left > max(wanted, 1e-11):
        state = f"a gap of {left:.1e} still open" if left < math.inf else "no lower bound"
        timed_out = proof.seconds >= (stop.seconds or DEFAULT_SECONDS)
        advice = "give it more seconds" if timed_out else "a longer time limit would not help"
        cause = f", since {proof.held_open}" if proof.held_open else ""
        log.warning("the search ended with %s%s; %s", state, cause, advice)
    return Solution(
        at_once(problem, lambda: price(problem, proof.columns)), proof,
        evaluations=proof.evaluations, seconds=proof.seconds,
        improvements=[(proof.evaluations, proof.seconds, proof.cost)], cautions=cautions,
    )  # fmt: skip


def _with_searched_plan(problem: AnyProblem, proof: Proof) -> Proof:
    """A model that is past any proof should still get as good a plan as a metaheuristic finds."""
    from eoqdeap.search.run import search

    compile_once(*parts_to_search(problem))
    stop = Stop(evaluations=UNPROVEN_STOP["evaluations"], seconds=max(proof.seconds / 30, 0.3))
    found = search(problem, resolve_algorithm(UNPROVEN, None), 1, stop)
    if found.columns is None or (searched := price(problem, found.columns).cost) >= proof.cost:
        return proof
    return replace(
        proof, columns=found.columns, cost=searched, seconds=proof.seconds + found.seconds
    )


def _solved_by(
    problem: AnyProblem,
    chosen: "Algorithm",
    seed: int,
    stop: Stop,
    callback: "Callback | None",
    points: int | None,
) -> Solution:
    from eoqdeap.operators.fronts.archive import DEFAULT_SIZE
    from eoqdeap.search.run import priced, search

    chosen.check_fits(problem)
    if chosen.exact:
        return _proven(problem, stop, points)
    chosen.check_ends(stop)
    stop.check_has_bound(problem, "the problem")
    if callback and not chosen.shows_generations:
        log.warning("the callback is never called, since %s yields nothing", chosen.loop.label)
    compile_once(*parts_to_search(problem))
    if has_front(problem) and isinstance(problem, Problem):
        check_formulas(problem)  # the proof of the cost would not look at the others
    proof, seconds = None, max(stop.seconds or seconds_for_bound(problem), LEAST_SECONDS_FOR_BOUND)
    try:
        proof = prove(problem, seconds=seconds) if can_be_proven(problem) else None
    except UndecidedError as error:
        log.warning("there is no bound: %s", error)
    activity.now = f"Searching with {chosen.name}"
    bound = proof.lower_bound if proof else -math.inf
    found = search(problem, chosen, seed, stop, bound, callback, points or DEFAULT_SIZE)
    if found.columns is None:
        raise _no_plan(chosen.name, priced(problem, found.leanest, seed))
    if found.children == 0 and stop.generations != 0 and stop.gap is None and callback is None:
        log.warning(
            "the run stopped within its first population, so only init has had any effect; raise "
            "the stop, or lower the population"
        )
    plan = priced(problem, found.columns, seed)
    with keeping() as cautions:
        warn_of_lack(found.lack_of_value or lack_of_value(problem), "the model")
        if function_of(problem) and not (
            plan.feasible and math.isclose(plan.cost, found.trace[-1][2])
        ):
            warn_of_noise()
        if (
            not isinstance(problem, Problem)
            and len(found.history or found.trace) == 1
            and found.generations > 1
        ):
            warn_of_no_progress(problem, chosen.name)
    if found.front:
        from eoqdeap.api.front_search import searched_front

        front = searched_front(problem, found, seed, LEAST_SECONDS_FOR_BOUND)
        return replace(front, cautions=cautions)
    return Solution(
        plan, proof, evaluations=found.evaluations, seconds=found.seconds,
        generations=found.generations, clamped=found.clamped, is_heuristic=True,
        improvements=found.trace, cautions=cautions,
    )  # fmt: skip


def seconds_for_bound(problem: AnyProblem) -> float:
    """A whole model may be past any proof, and then should not hold up what was asked for."""
    return DEFAULT_SECONDS if is_built_in(problem) else LEAST_SECONDS_FOR_BOUND


def _no_plan(algorithm: str, leanest: AnyPlan) -> EoqdeapError:
    if isinstance(leanest, Plan):
        return InfeasibleError(f"{algorithm} found no feasible plan; try the exact algorithm")
    if leanest.lack_of_value:
        return FormulaValueError(
            f"{algorithm} found no plan at which every formula has a value; {leanest.lack_of_value}"
        )
    nearest = f". At the nearest, {some(leanest.violations, 3)}" if leanest.violations else ""
    return InfeasibleError(
        f"{algorithm} found no feasible plan, which does not prove that there is none{nearest}"
    )


def opened(problem: ProblemLike) -> tuple[AnyProblem, list[Path]]:
    if isinstance(problem, AnyProblem):
        return problem, []
    return read_problem(as_source(problem), {}, Dialect())


def resolve_algorithm(
    algorithm: AlgorithmLike, parameters: Mapping[str, Any] | None, *, several: bool = False
) -> "Algorithm":
    from eoqdeap.search.config import configure

    if isinstance(algorithm, Mapping):
        name, keys = "custom", algorithm
    else:
        name, keys = Path(algorithm).stem, {"preset": os.fspath(algorithm)}
    return configure(name, keys, Path(), parameters or {}, inputs=[], several=several)
