"""`solve`, for several objectives."""

import logging
from functools import partial
from typing import TYPE_CHECKING, Any

from eoqdeap.api.front import Front
from eoqdeap.core.arrays import Floats
from eoqdeap.core.pareto import knee
from eoqdeap.errors import UndecidedError
from eoqdeap.exact.fronts.solver import DEFAULT_POINTS, FrontProof, prove_front
from eoqdeap.problems import AnyProblem, can_be_proven, price
from eoqdeap.search.stop import Stop, prove_front_until
from eoqdeap.search.warm_up import compile_once, parts_to_prove
from eoqdeap.text import count

if TYPE_CHECKING:
    from eoqdeap.search.run import Outcome

log = logging.getLogger(__name__)


def proven_front(problem: AnyProblem, stop: Stop, points: int | None) -> Front:
    compile_once(*parts_to_prove(problem))
    proof = prove_front_until(problem, stop, points or DEFAULT_POINTS)
    if proof.held_open:
        unproven = count(proof.proven.count(False), "point")
        log.warning(
            "%s could not be proven in time, since %s; give it more seconds",
            unproven,
            proof.held_open,
        )
    elif proof.timed_out:
        log.warning("time ran out at %s; give it more seconds", count(len(proof.plans), "point"))
    effort = {"evaluations": proof.evaluations, "seconds": proof.seconds}
    return _front(
        proof.plans, proof.points, partial(price, problem), partial(_as_is, proof), **effort
    )


def searched_front(problem: AnyProblem, found: "Outcome", seed: int, seconds: float) -> Front:
    """Its proof, when that is needed, takes up to `seconds`."""
    from eoqdeap.search.run import priced

    return _front(
        found.front, found.history[-1].points, partial(priced, problem, seed=seed),
        partial(_proof_if_any, problem, seconds), evaluations=found.evaluations,
        seconds=found.seconds, generations=found.generations, clamped=found.clamped,
        is_heuristic=True,
    )  # fmt: skip


def _front(plans: list[Any], points: Floats, price: Any, prove: Any, **facts: Any) -> Front:
    plan = price(plans[knee(points) or 0])
    return Front(plan, None, points=points, plans=plans, price=price, prove=prove, **facts)


def _as_is(proof: FrontProof) -> FrontProof:
    return proof


def _proof_if_any(problem: AnyProblem, seconds: float) -> FrontProof | None:
    try:
        return prove_front(problem, seconds=seconds) if can_be_proven(problem) else None
    except UndecidedError as error:
        log.warning("there is no proven front to compare with: %s", error)
        return None
