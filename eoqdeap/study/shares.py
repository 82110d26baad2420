"""Limits that are given as a share of what the best plan would use without them."""

import re
from collections.abc import Mapping
from typing import Any

from eoqdeap.core.formulas.grammar import NUMERAL
from eoqdeap.errors import InputError
from eoqdeap.exact.solver import prove
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem
from eoqdeap.search.warm_up import compile_once, parts_to_prove
from eoqdeap.study.drafts import Draft
from eoqdeap.study.generating import without_limits
from eoqdeap.text import quote
from eoqdeap.whole.model import WholeModel

_SHARE = re.compile(rf"(.*[<>]= ?)({NUMERAL}) ?%")


def share_in(limit: object) -> float | None:
    """In percent."""
    found = _SHARE.fullmatch(limit) if isinstance(limit, str) else None
    return float(found[2]) if found else None


def with_shares_settled(draft: Draft, shares: Mapping[str, float]) -> AnyProblem:
    if not shares:
        return draft.checked()
    texts = draft.keys.get("limits", {})

    def with_amounts(amounts: Mapping[str, float]) -> AnyProblem:
        changes: dict[str, Any] = {n: amount for n, amount in amounts.items() if n not in texts}
        changes["limits"] = dict(texts)
        for name in amounts.keys() & texts.keys():
            start = _SHARE.sub(r"\1", texts[name])
            changes["limits"][name] = start + repr(amounts[name]).removesuffix(".0")
        return draft.checked(**changes)

    problem = with_amounts(shares)
    if isinstance(problem, Problem):
        uses = _uses_of_built_in(problem)
    else:
        uses = _uses_of_whole_model(problem, shares)
    for name in (name for name in shares if name not in uses):
        raise InputError(
            f"limits: {quote(name)}: a share needs one total, as in sum(space * Q) <= 80%, but "
            "this limit holds for each product"
        )
    return with_amounts({n: float(f"{uses[n] * share / 100:.6g}") for n, share in shares.items()})


def _uses_of_built_in(problem: Problem) -> dict[str, float]:
    unlimited = without_limits(problem)
    compile_once(*parts_to_prove(unlimited))
    used = Plan.price(problem, prove(unlimited).columns).limits
    return {its.name: used[its.name][0] for its in problem.all_limits if not its.for_each}


def _uses_of_whole_model(model: WholeModel, shares: Mapping[str, float]) -> dict[str, float]:
    """Its other limits stay, since they may be all that makes a plan mean something."""
    if model.function:
        raise InputError(
            "limits: a share is of the best plan's use, which is not known for a model with a "
            "Python function; give an amount, or a formula of the data"
        )
    unlimited = model.replace(limits={n: its for n, its in model.limits.items() if n not in shares})
    compile_once(*parts_to_prove(unlimited))
    uses = model.price(prove(unlimited).columns).uses
    return {use.name: use.used for use in uses if use.product is None}
