"""Price a plan, and set it beside the best."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from eoqdeap.api.planning import ProblemLike, opened, seconds_for_bound
from eoqdeap.api.solution import Solution, TableLike, as_source
from eoqdeap.core.meter import meter
from eoqdeap.errors import (
    FormulaValueError,
    InfeasibleError,
    InputError,
)
from eoqdeap.exact.aim import Aim
from eoqdeap.exact.solver import Proof, prove
from eoqdeap.files.cells.frames import is_frame
from eoqdeap.files.cells.sources import Source, tables_in
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.model.columns import Column, Intervals, as_columns, from_columns
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.suppliers import interval_name
from eoqdeap.operators.individual import Individual, layout_of
from eoqdeap.problems import (
    AnyPlan,
    AnyProblem,
    can_be_proven,
    has_front,
    is_built_in,
    minimised,
)
from eoqdeap.remarks import WARNING, keeping
from eoqdeap.search.readiness import at_once
from eoqdeap.text import quote

log = logging.getLogger(__name__)


def cost(
    problem: ProblemLike,
    plan: "TableLike | Iterable[Any]",
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Solution:
    """Price a table, or a plan's `columns`.

    Those are a pair for each product; or each decision's values by name, for a whole model or a
    plan that chooses suppliers' intervals.
    """
    problem, inputs = opened(problem)
    cautions: list[str] = []
    if isinstance(plan, str | os.PathLike) or is_frame(plan):
        source = as_source(plan)
        with keeping() as remarks:
            priced = _priced_table(source, problem, Dialect(encoding, decimal))
        cautions = [remark for remark in remarks if remark.startswith(WARNING)]
        if isinstance(source, Path):
            inputs += [source, *tables_in(source)]
            cautions = [text.replace(str(source), source.absolute().name, 1) for text in cautions]
    elif isinstance(problem, Problem):
        priced = at_once(problem, partial(Plan.price, problem, _columns_of(plan, problem)))
    else:
        priced = problem.price(plan)
    if meter.payer is not None:
        return _PricedInRun(priced, inputs)
    return Solution(priced, _proof_if_any(priced), inputs=inputs, cautions=cautions)


def _columns_of(plan: Iterable[Any], problem: Problem) -> Any:
    """An individual holds each interval as its place among the supplier's."""
    if not (isinstance(plan, Individual) and layout_of(plan).shared):
        return plan if isinstance(plan, Mapping) else list(plan)
    if layout_of(plan).shared != problem.layout.shared:
        raise InputError("the individual is of another problem: its suppliers differ")
    intervals = {}
    for supplier, allowed in problem.choices.items():
        if (place := plan[name := interval_name(supplier)]) not in range(len(allowed)):
            raise InputError(f"{quote(name)}: expected a place from 0 to {len(allowed) - 1}")
        intervals[supplier] = allowed[place]
    return as_columns(problem, list(plan), intervals)


def _priced_table(source: Source, problem: AnyProblem, dialect: Dialect) -> AnyPlan:
    """A product without an order would cost without end, so the best plan's stands in."""
    from eoqdeap.files import plans
    from eoqdeap.files.whole import plans as whole_plans

    if not isinstance(problem, Problem):
        return problem.price(whole_plans.read_plan(source, problem, dialect))

    def best_plan(its: Problem) -> tuple[list[Column], Intervals]:
        return from_columns(its, at_once(its, lambda: prove(its)).columns)

    given, intervals = plans.read_plan(source, problem, dialect, lambda: best_plan(problem)[1])
    gaps = tuple(place for place, column in enumerate(given) if column is None)
    best = best_plan(problem.at_intervals(intervals))[0] if gaps else []
    pairs = [column or best[place] for place, column in enumerate(given)]
    columns = as_columns(problem, pairs, intervals)
    return replace(at_once(problem, partial(Plan.price, problem, columns)), stand_ins=gaps)


class _PricedInRun(Solution):
    """An operator pays for the proof only if it looks at it."""

    def __init__(self, plan: AnyPlan, inputs: Sequence[Path]) -> None:
        vars(self).update(plan=plan, inputs=inputs)

    @cached_property
    def proof(self) -> Proof | None:
        return _proof_if_any(self.plan)


def _proof_if_any(plan: Any) -> Proof | None:
    """With several objectives, of the best in the first that is no worse in the others."""
    problem, aim = plan.problem, None
    if not can_be_proven(problem) or (has_front(problem) and not plan.feasible):
        return None
    if has_front(problem):
        aim = Aim.at(0, len(problem.objectives))._replace(start=plan.columns)
        aim.ceilings[1:] = minimised(plan)[1:]
    try:
        return at_once(problem, lambda: prove(problem, None, seconds_for_bound(problem), aim))
    except (InfeasibleError, FormulaValueError) as error:
        if isinstance(error, FormulaValueError) and is_built_in(problem):
            raise
        log.warning("%s", error)
        return None
