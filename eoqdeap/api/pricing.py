"""Price a plan, and set it beside the best."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from eoqdeap.api.planning import ProblemLike, opened, seconds_for_bound
from eoqdeap.api.policies import read_policy
from eoqdeap.api.solution import Solution, TableLike
from eoqdeap.core.meter import meter
from eoqdeap.errors import (
    FormulaValueError,
    InfeasibleError,
    InputError,
)
from eoqdeap.exact.aim import Aim
from eoqdeap.exact.solver import Proof, prove
from eoqdeap.files.cells.frames import is_frame
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.model.columns import as_columns
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.suppliers import interval_name
from eoqdeap.operators.individual import Individual, layout_of
from eoqdeap.problems import (
    AnyPlan,
    can_be_proven,
    has_front,
    is_built_in,
    minimised,
)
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
        priced, files, cautions = read_policy(plan, problem, Dialect(encoding, decimal))
        inputs += files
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
