"""Stored fronts, turned into hypervolumes that the statistics take as they take any cost."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.study.indicators import ReferenceFront, RunFront
from eoqdeap.study.results import Results, Run

Stored = dict[str, Any]  # a job's `front`


def by_hypervolume(
    results: Results, stored: Sequence[Stored | None], proofs: Mapping[str, Stored]
) -> Results:
    """`stored` has each run's front, and `proofs` each problem's.

    This is done at every reading, since a pooled front changes with every run.
    """
    found = defaultdict[str, list[Floats]](list, {problem: [] for problem in proofs})
    for run, front in zip(results.runs, stored, strict=True):
        if front:
            found[run.problem].append(np.array(front["history"][-1][2]))
    fronts = {name: ReferenceFront.of(proofs.get(name), its) for name, its in found.items()}
    runs = [
        _measured(run, front, fronts[run.problem]) if run.problem in fronts else run
        for run, front in zip(results.runs, stored, strict=True)
    ]
    optima = {name: -its.hypervolume for name, its in fronts.items() if its.bound is not None}
    return replace(
        results, runs=runs, optima=optima, measure="hypervolume", fronts=fronts, proven_plans={}
    )


def _measured(run: Run, front: Stored | None, reference: ReferenceFront) -> Run:
    run = replace(run, lower_bound=None if reference.bound is None else -reference.bound)
    if not front:
        return run
    history = [(*effort, np.array(points)) for *effort, points in front["history"]]
    trace = np.array([(*effort, 0 - reference.scale.hypervolume(its)) for *effort, its in history])
    points = history[-1][-1]
    plans = [plan if isinstance(plan, dict) else list(map(tuple, plan)) for plan in front["plans"]]
    measured = RunFront(points, plans, reference.indicators(points))
    return replace(run, cost=trace.item(-1, -1), trace=trace, front=measured)
