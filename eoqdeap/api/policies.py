"""A plan that the user brings as a table: today's policy, or the previous plan."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from eoqdeap.api.solution import TableLike, as_source
from eoqdeap.exact.solver import prove
from eoqdeap.files.cells.sources import Source, tables_in
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.model.columns import Column, Intervals, as_columns, from_columns
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyPlan, AnyProblem
from eoqdeap.remarks import WARNING, keeping
from eoqdeap.search.readiness import at_once


class Policy(NamedTuple):
    plan: Any
    files: list[Path]
    cautions: list[str]


def read_policy(table: TableLike, problem: AnyProblem, dialect: Dialect) -> Policy:
    source = as_source(table)
    with keeping() as remarks:
        priced = _priced_table(source, problem, dialect)
    cautions = [remark for remark in remarks if remark.startswith(WARNING)]
    if not isinstance(source, Path):
        return Policy(priced, [], cautions)
    cautions = [text.replace(str(source), source.absolute().name, 1) for text in cautions]
    return Policy(priced, [source, *tables_in(source)], cautions)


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
