"""Whole models: the presets' gaps, and their time beside pymoo's."""

from functools import partial
from statistics import median
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import eoqdeap
from benchmarks.support.harness import fastest, gap_of, timed
from benchmarks.support.models import EXAMPLES, enlarged
from benchmarks.support.printout import gap_text, table, target
from eoqdeap.core.arrays import Floats

EVALUATIONS, SEEDS, PRODUCTS = 50_000, 5, 24
PRESETS = ("memetic", "ga", "ga-sa", "sa", "de", "pso")
RIVALS = {"ga": (GA, 150), "de": (DE, 50)}  # with our presets' populations


class Vendor(Problem):  # type: ignore[misc]
    """vendor-buyer.toml, vectorised over the population."""

    def __init__(self, model: eoqdeap.WholeModel) -> None:
        self.numbers = {name: np.array(model.datum(name)) for name in model.own_data}
        self.amounts = np.array(list(eoqdeap.Evaluator(model).limits.values()))
        size = len(model.products)
        super().__init__(n_var=2 * size, n_ieq_constr=2, xl=1, xu=np.repeat([600, 20], size))

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        (q, n), its = np.split(x.round(), 2, axis=1), self.numbers
        share, batches = its["D"] / its["P"], its["D"] / (n * q)
        stock = its["hv"] * ((n - 1) * (1 - share) + share) + its["hb"]
        out["F"] = (its["setup"] * batches + its["delivery"] * its["D"] / q + q / 2 * stock).sum(
            axis=1
        )
        out["G"] = np.array([q @ its["space"], batches.sum(axis=1)]).T / self.amounts - 1


def against_pymoo() -> None:
    model = enlarged("vendor-buyer", 50)
    task, best = Vendor(model), eoqdeap.solve(model)
    vector = np.concatenate(list(best.plan.decisions.values())).astype(float)
    assert np.isclose(task.evaluate(vector)[0], best.cost), "the two objectives differ"

    def ours(name: str) -> float:
        return eoqdeap.solve(model, name, evaluations=EVALUATIONS).seconds

    def theirs(name: str) -> float:
        algorithm, size = RIVALS[name]
        return timed(minimize, task, algorithm(pop_size=size), ("n_eval", EVALUATIONS), seed=1)[0]

    rows = []
    for name in RIVALS:
        we, they = fastest(lambda side: side(), [partial(ours, name), partial(theirs, name)], 3)
        rows.append([f"`{name}`", we, they, we / they])
        target(f"Time of `{name}` over pymoo's", we / they, most=0.2)
    table(["Vendor and buyer, 50 products", "Seconds", "pymoo's", "Ratio"], rows)


def main() -> None:
    rows, every = [], []
    for name in EXAMPLES:
        solve = partial(eoqdeap.solve, enlarged(name, PRODUCTS), evaluations=EVALUATIONS)
        gaps = {preset: [gap_of(solve(preset, seed=s)) for s in range(SEEDS)] for preset in PRESETS}
        every += gaps["memetic"]
        rows.append([name, *(gap_text(median(gaps[preset])) for preset in PRESETS)])
    table(["Median gap", *(f"`{preset}`" for preset in PRESETS)], rows)
    target("Median gap of `memetic`", median(every), most=1e-5)
    target("Worst gap of `memetic`", max(every), most=1e-2)
    against_pymoo()
