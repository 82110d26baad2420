"""A solution beside the previous plan, whose quantities stay where a change saves too little."""

from dataclasses import replace

from eoqdeap.api.policies import Policy, read_policy
from eoqdeap.api.solution import Solution, TableLike
from eoqdeap.buying.changes import near_previous
from eoqdeap.core.schema import Schema, Share
from eoqdeap.errors import InputError
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.validation import validate
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem, has_front
from eoqdeap.search.readiness import at_once


class _Keeping(Schema):
    keep_within: Share


def read_previous(table: TableLike, problem: AnyProblem, within: float) -> Policy:
    if has_front(problem) or not isinstance(problem, Problem):
        raise InputError(
            "previous: this needs the built-in model, with the cost as its only objective"
        )
    validate(_Keeping, {"keep_within": within}, None)
    return read_policy(table, problem, Dialect())


def kept_near(solution: Solution, previous: Policy, within: float) -> Solution:
    best, worths = solution.plan, solution.proof.values if solution.proof else {}
    plan = at_once(best.problem, lambda: near_previous(best, previous.plan, worths, within))
    kept = [new.product for new, its in zip(plan.lines, best.lines, strict=True) if new != its]
    cautions = [*previous.cautions, *solution.cautions]
    return replace(solution, plan=plan, previous=previous.plan, kept=kept, cautions=cautions)
