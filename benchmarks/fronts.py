"""Cost against carbon: the time of a proven front, and the presets beside pygmo and pymoo."""

from functools import partial
from statistics import median
from typing import Any

import numba
import numpy as np
import pygmo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import eoqdeap
from benchmarks.support.harness import fastest, timed
from benchmarks.support.models import with_carbon
from benchmarks.support.printout import table, target
from eoqdeap.core.arrays import Floats

EVALUATIONS, POPULATION, SEEDS, POINTS = 50_000, 100, 5, 50
PRESETS = ("memetic", "nsga2", "nsga3", "spea2", "moead", "mopso", "random-search")
DATA = ("D", "A", "h", "trip", "chill", "bulk", "load")


@numba.njit  # type: ignore[untyped-decorator]
def figures(data: Floats, shared: Floats, x: Floats) -> tuple[float, float, float]:
    """The example written out, which is faster than its formulas: cost, carbon and excess."""
    cost = carbon = space = 0.0
    for index in range(len(x)):
        demand, order_cost, holding, trip, chill, bulk, load = data[index]
        lot = 20.0 * min(max(round(x[index] / 20), 1), 45)
        trucks = np.ceil(lot / load)
        cost += (order_cost + shared[0] * trucks) * demand / lot + holding * lot / 2
        carbon += (trip + shared[1] * trucks) * demand / lot + chill * lot / 2
        space += bulk * lot
    return cost, carbon, space / shared[2] - 1


@numba.njit  # type: ignore[untyped-decorator]
def penalised(data: Floats, shared: Floats, x: Floats) -> tuple[float, float]:
    cost, carbon, excess = figures(data, shared, x)
    return (cost, carbon) if excess <= 0 else (1e100 * (1 + excess), 1e100 * (1 + excess))


@numba.njit  # type: ignore[untyped-decorator]
def all_figures(data: Floats, shared: Floats, vectors: Floats) -> Floats:
    rows = np.empty((len(vectors), 3))
    for row in range(len(vectors)):
        rows[row] = figures(data, shared, vectors[row])
    return rows


class Task(Problem):  # type: ignore[misc]
    """A problem both for pymoo and for pygmo."""

    def __init__(self, model: eoqdeap.WholeModel) -> None:
        evaluator = eoqdeap.Evaluator(model)
        shared = [model.data[name] for name in ("truck_cost", "truck_carbon", "room")]
        self.numbers = np.array([model.datum(name) for name in DATA]).T.copy(), np.array(shared)
        self.fitness, (low, high) = partial(penalised, *self.numbers), evaluator.bounds
        lots = low + 203
        assert np.allclose(self.fitness(lots), evaluator.score(lots)), "the two models differ"
        super().__init__(n_var=len(low), n_obj=2, n_ieq_constr=1, xl=low, xu=high)

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], out["G"] = np.hsplit(all_figures(*self.numbers, x), [2])

    def get_bounds(self) -> tuple[Floats, Floats]:
        return self.xl, self.xu

    def get_nobj(self) -> int:
        return 2

    def __deepcopy__(self, memo: object) -> "Task":
        return self

    def by_pygmo(self, seed: int) -> Floats:
        algorithm = pygmo.algorithm(pygmo.nsga2(gen=EVALUATIONS // POPULATION - 1, seed=seed))
        return np.array(algorithm.evolve(pygmo.population(self, POPULATION, seed=seed)).get_f())

    def by_pymoo(self, seed: int) -> Floats:
        return np.array(minimize(self, NSGA2(POPULATION), ("n_eval", EVALUATIONS), seed=seed).F)


def front_of(model: eoqdeap.WholeModel, *algorithm: str, **options: Any) -> eoqdeap.Front:
    front = eoqdeap.solve(model, *algorithm, **options)
    assert isinstance(front, eoqdeap.Front)
    return front


def seconds_of(*arguments: Any, **options: Any) -> float:
    return timed(eoqdeap.solve, *arguments, **options)[0]


def search_seconds(model: eoqdeap.WholeModel, task: Task, rival: str) -> float:
    if rival:
        return timed(getattr(task, f"by_{rival}"), 1)[0]
    return front_of(model, "nsga2", evaluations=EVALUATIONS).seconds


def proofs() -> None:
    """One point is the least cost under a limit on carbon, at five places along the front."""
    rows, ratios = [], []
    for size, seed in ((8, 1), (50, 1), (50, 2), (50, 3), (200, 1)):
        front = front_of(model := with_carbon(size, seed), points=POINTS)
        assert front.is_proven and len(front.points) == POINTS
        (cost, carbon), ends = model.minimize.values(), front.points[[0, -1], 1]
        singles = [
            model.replace(minimize={"cost": cost}, limits={**model.limits, "carbon": limit})
            for most in np.linspace(ends[0], ends[1], 7)[1:-1].tolist()
            for limit in [f"{carbon} <= {most!r}"]
        ]
        whole, *each = fastest(seconds_of, [model, *singles], 3)
        ratios += [whole / median(each)] * (size == 50)
        rows.append([size, whole, median(each), whole / median(each), f"{front.gap:.2%}"])
    table(["Products", "Seconds of 50 points", "Of one", "Ratio", "Missed at most"], rows)
    target("50 points over one, at 50 products", median(ratios), most=20)


def searches() -> None:
    shares: dict[str, list[float]] = {}
    for size in (8, 50):
        proven = front_of(model := with_carbon(size), points=2 * POINTS)
        sides = {
            name: lambda seed, name=name, model=model: (
                front_of(model, name, seed=seed, evaluations=EVALUATIONS).points
            )
            for name in PRESETS
        } | {"pygmo": (task := Task(model)).by_pygmo, "pymoo": task.by_pymoo}
        for name, side in sides.items():
            found = (proven.scale.hypervolume(side(seed)) for seed in range(1, SEEDS + 1))
            shares.setdefault(name, []).append(median(found) / proven.hypervolume)
        ours, *theirs = fastest(partial(search_seconds, model, task), ["", "pygmo", "pymoo"], 5)
        table(["Products", "Seconds of `nsga2`", "pygmo's", "pymoo's"], [[size, ours, *theirs]])
        for name, seconds, most in zip(("pygmo", "pymoo"), theirs, (0.5, 0.1), strict=True):
            target(f"Time of `nsga2` over {name}'s, {size} products", ours / seconds, most=most)
    rows = [[name, *(f"{share:.2%}" for share in its)] for name, its in shares.items()]
    table(["Share of 100 proven points' hypervolume", "8 products", "50 products"], rows)
    target("Share of `nsga2` at 8 products, in %", 100 * shares["nsga2"][0], least=99)
    target("Share of `memetic` at 50 products, in %", 100 * shares["memetic"][1], least=99)


def main() -> None:
    proofs()
    searches()
