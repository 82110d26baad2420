"""The parts of the compiled code. Each is a small piece of work that calls its kernels."""

import math
import random
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from eoqdeap.exact.built_in.nearby import settle_columns
from eoqdeap.exact.dominance import cheapest_pair, undominated
from eoqdeap.exact.knapsack import pack_knapsack
from eoqdeap.exact.simplex import Terms, cheapest_mix
from eoqdeap.exact.solver import check_formulas, prove
from eoqdeap.exact.state import Search
from eoqdeap.model.cost import OTHER_FIELDS
from eoqdeap.model.generator import without_limits
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import packed
from eoqdeap.problems import AnyProblem, lack_of_value
from eoqdeap.whole.model import WholeModel

OWN_LIMITS = {"orders": "sum(0.5 * 2 / cycle) <= 20"}


def _small_problem(**keys: Any) -> Problem:
    """The capacity is stated, since working one out would take a kernel more."""
    return without_limits(6, random.Random(1)).replace(**{"capacity": 1500} | keys)


def _prove() -> None:
    problem = _small_problem()
    Plan.price(problem, prove(problem).columns)


def _share_limits() -> None:
    """What every proof needs, in the reverse of a proof's order: the two then meet half-way."""
    options, ones = np.array([[1.0, 2.0], [2.0, 0.0]]), np.ones(1)
    undominated(options[:, 0], options[:, 1:])
    cheapest_pair(options, options, ones, math.inf)
    part: Any = SimpleNamespace(search=Search(1e-7, math.inf), limits=ones)
    pack_knapsack(part, [options], 0 * ones, ones > 0, 9.0, 4)
    cheapest_mix(options[None], Terms(ones, ones, 0 * ones, 9 * ones), 0 * ones)


def _share_many_limits() -> None:
    undominated(np.zeros(20), np.zeros((20, 3)))


def _bound_formulas() -> None:
    problem = _small_problem(limits=OWN_LIMITS)
    check_formulas(problem)
    prove(problem)


def _price_formulas() -> None:
    problem = _small_problem(limits=OWN_LIMITS)
    Plan.price(problem, [(1, 0)] * len(problem.products))
    settle_columns(packed(problem)[0], np.ones((1, len(problem.all_limits) + OTHER_FIELDS)))
    _share_many_limits()


def _search() -> None:
    from eoqdeap.operators.columns import call_each_kernel
    from eoqdeap.operators.evaluator import Evaluator
    from eoqdeap.operators.individual import Individual

    problem = _small_problem()
    _try_operators("neighbour", "local-step", "jump-to-break", "anneal")
    supplied = [dict(product) | {"supplier": "S"} for product in problem.products]
    choosing = problem.replace(
        products=supplied, suppliers={"S": {"review_days": [1, 2]}}, capacity=None
    )
    _run_once(choosing, {"population": 3})
    evaluator = Evaluator(problem)
    evaluator.clamp(Individual([(1, 0)] * len(problem.products)))
    call_each_kernel(evaluator)
    _run_once(problem, {"preset": "pso"}, {"preset": "de"})


def _search_locally() -> None:
    _try_operators("priced-descent", "trade", "repair", init="eoq")


def _try_operators(*steps: str, init: str = "random") -> None:
    for problem in (_small_problem(), _small_problem(limits=OWN_LIMITS, costs={"fee": "1"})):
        _run_once(problem, {"population": 3, "crossover_rate": 1, "init": init, "mutate": [*steps]})


def _small_model(room: int) -> WholeModel:
    return WholeModel(
        products=[{}, {}], decisions={"k": {"from": 1, "to": "9 + 9"}},
        minimize={"cost": "sum(1 / k)"}, limits={"room": f"sum(k) <= {room}"},
    )  # fmt: skip


def _prove_whole() -> None:
    decisions = {
        "k": {"from": 1, "to": 99},
        "T": {"from": 1, "to": 9, "real": True, "shared": True},
    }
    cost = {"cost": "ceil(sum(k) / 9) + sum(T / k + 1 / T)"}
    model = _small_model(room=30).replace(decisions=decisions, minimize=cost)
    model.price(prove(model, gap=0.003).columns)
    lack_of_value(model)
    _share_many_limits()


def _search_whole() -> None:
    """All but the descent, which every plan of this roomy model can do without."""
    model = _small_model(room=99)
    _run_once(
        model, {"preset": "ga", "improve": "trade"}, *({"preset": p} for p in ("sa", "pso", "de"))
    )
    model.price({"k": [1, 1]})


def _descend_whole() -> None:
    _run_once(_small_model(room=3), {"preset": "memetic", "improve": "priced-descent"})


def _rank_fronts() -> None:
    from eoqdeap.operators.fronts.archive import Archive
    from eoqdeap.operators.fronts.ranking import standing, tchebycheff_holders

    for objectives in (2, 3):
        standing(points := np.random.default_rng(1).dirichlet(np.ones(objectives), 9))
        archive = Archive(points[:0], objectives, size=4)
        archive.add(points, points)
        archive.note(1, 1)
    tchebycheff_holders(points, points[:2], np.eye(2, dtype=np.intp), np.arange(2), 1)


def _run_once(problem: AnyProblem, *algorithms: dict[str, Any]) -> None:
    from eoqdeap.search.config import configure
    from eoqdeap.search.run import search
    from eoqdeap.search.stop import Stop

    for keys in algorithms:
        search(problem, configure("", keys, Path(), inputs=[]), 1, Stop(generations=1))


PARTS: dict[str, Callable[[], None]] = {
    "proof": _prove,
    "knapsack": _share_limits,
    "formulas": _bound_formulas,
    "formula-costs": _price_formulas,
    "whole-proof": _prove_whole,
    "search": _search,
    "local-search": _search_locally,
    "whole": _search_whole,
    "descent": _descend_whole,
    "fronts": _rank_fronts,
}
