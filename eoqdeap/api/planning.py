"""One problem at a time: load it, solve it, price a plan."""

import logging
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from eoqdeap.api.solution import PathLike, Solution, TableLike, as_source
from eoqdeap.errors import InfeasibleError, UndecidedError
from eoqdeap.exact.solver import DEFAULT_GAP, DEFAULT_SECONDS, Proof, prove
from eoqdeap.files.cells.frames import is_frame
from eoqdeap.files.plans import read_plan
from eoqdeap.files.problems import read_problem
from eoqdeap.files.saving import write_problem
from eoqdeap.files.sheets import TABLE_SUFFIXES, check_suffix
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.validation import validate
from eoqdeap.model.advice import warn_about_plan
from eoqdeap.model.meter import meter
from eoqdeap.model.plan import Column, Plan, relative_gap
from eoqdeap.model.problem import Problem
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.config import configure
from eoqdeap.search.driver import Callback
from eoqdeap.search.run import Outcome, checked_seed, prove_until, search
from eoqdeap.search.stop import Stop
from eoqdeap.search.warm_up import compile_once

log = logging.getLogger(__name__)

AlgorithmLike: TypeAlias = PathLike | Mapping[str, Any]
ProblemLike: TypeAlias = "Problem | TableLike"
LEAST_SECONDS_FOR_BOUND = 10.0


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
    **keys: Any,
) -> Problem:
    """Read TOML, a table or a DataFrame. A problem's key overrides it; a product's fills gaps."""
    dialect = Dialect(encoding, decimal, sheet, date_order, demand_per, columns or {}, where or {})
    return read_problem(as_source(path), keys, dialect)[0]


def save_problem(problem: Problem, path: PathLike) -> None:
    """Write TOML, CSV, TSV or xlsx, as the name's ending says."""
    check_suffix(Path(path), (".toml", *TABLE_SUFFIXES))
    write_problem(problem, Path(path))


def solve(
    problem: ProblemLike,
    algorithm: AlgorithmLike = "exact",
    *,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 1,
    generations: int | None = None,
    evaluations: float | None = None,
    seconds: float | None = None,
    gap: float | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Find a plan. `algorithm` is a preset, a file or a file's keys, which `parameters` change."""
    problem, inputs = opened(problem)
    chosen = resolve_algorithm(algorithm, parameters)
    ends = {"generations": generations, "evaluations": evaluations, "seconds": seconds, "gap": gap}
    stop = validate(Stop, ends, None)
    seed = checked_seed(seed)
    chosen.check_fits(problem)
    chosen.check_ends(stop)
    if callback and not (chosen.exact or chosen.shows_generations):
        log.warning("the callback is never called, since %s yields nothing", chosen.loop.label)
    compile_once(operators=not chosen.exact)
    proof = None
    if chosen.exact:
        if generations is not None or evaluations is not None:
            log.warning("exact stops by gap and seconds only, not by generations or evaluations")
        proof = prove_until(problem, stop)
        outcome = Outcome.of_proof(proof)
        if (left := relative_gap(proof.cost, proof.lower_bound)) > max(gap or DEFAULT_GAP, 1e-11):
            log.warning(
                "the search ended with a gap of %.1e still open; give it more seconds", left
            )
    else:
        try:
            proof = prove(problem, seconds=max(seconds or DEFAULT_SECONDS, LEAST_SECONDS_FOR_BOUND))
        except UndecidedError as error:
            log.warning("there is no bound: %s", error)
        bound = proof.lower_bound if proof else -math.inf
        outcome = search(problem, chosen, seed, stop, bound, callback)
    if outcome.children == 0 and generations != 0 and gap is None and callback is None:
        log.warning("the stop came before the first child was scored: only init has had any effect")
    if outcome.columns is None:
        raise InfeasibleError(f"{chosen.name} found no feasible plan; try the exact algorithm")
    plan = Plan.price(problem, outcome.columns)
    warn_about_plan(plan)
    effort = outcome.evaluations, outcome.seconds, outcome.generations, outcome.clamped
    return Solution(
        plan, proof, chosen.name, seed, *effort, inputs, not chosen.exact, outcome.trace
    )


def cost(
    problem: ProblemLike,
    plan: "TableLike | Iterable[Column]",
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Solution:
    """Price a table, or (order, backorder) pairs in the order of the products."""
    problem, inputs = opened(problem)
    if isinstance(plan, str | os.PathLike) or is_frame(plan):
        source = as_source(plan)
        inputs += [source] if isinstance(source, Path) else []
        plan = read_plan(source, problem, Dialect(encoding, decimal))
    compile_once(operators=False)
    priced = Plan.price(problem, plan)
    if meter.payer is not None:
        return _PricedInRun(priced, inputs)
    return Solution(priced, _proof_if_any(problem), inputs=inputs)


class _PricedInRun(Solution):
    """An operator pays for the proof only if it looks at it."""

    def __init__(self, plan: Plan, inputs: Sequence[Path]) -> None:
        vars(self).update(plan=plan, inputs=inputs)

    @cached_property
    def proof(self) -> Proof | None:
        return _proof_if_any(self.plan.problem)


def _proof_if_any(problem: Problem) -> Proof | None:
    try:
        return prove(problem)
    except InfeasibleError as error:
        log.warning("%s", error)
        return None


def opened(problem: ProblemLike) -> tuple[Problem, list[Path]]:
    if isinstance(problem, Problem):
        return problem, []
    return read_problem(as_source(problem), {}, Dialect())


def resolve_algorithm(algorithm: AlgorithmLike, parameters: Mapping[str, Any] | None) -> Algorithm:
    if isinstance(algorithm, Mapping):
        name, keys = "custom", algorithm
    else:
        name, keys = Path(algorithm).stem, {"preset": os.fspath(algorithm)}
    return configure(name, keys, Path(), parameters or {}, inputs=[])
