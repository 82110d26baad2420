"""Taguchi tuning: an orthogonal array of trials, then a confirmation on fresh seeds."""

import os
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from eoqdeap.errors import EoqdeapError, InfeasibleError, InputError
from eoqdeap.files.disk import refuse_to_overwrite, write_file
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.config import blaming, configure, labels, read_levels
from eoqdeap.search.operator import Operator
from eoqdeap.study.arrays import design_for
from eoqdeap.study.experiment import Experiment, Study, assemble
from eoqdeap.study.folder import as_toml, locked
from eoqdeap.study.results import Results
from eoqdeap.study.runner import Execution, run_study
from eoqdeap.study.taguchi import response_table, signal_to_noise
from eoqdeap.text import quote


class TuningFile(Experiment):
    factors: Annotated[dict[str, Any], Field(min_length=1)]


@dataclass(frozen=True)
class Factor:
    key: str
    levels: list[str]
    responses: list[float]  # the mean signal-to-noise ratio at each level

    @property
    def best(self) -> int:
        return int(np.argmax(self.responses))

    @property
    def effect(self) -> float:
        return max(self.responses) - min(self.responses)


@dataclass(frozen=True)
class Tuning:
    """What a tuning found. In `confirmation`, the algorithms are "tuned" and "preset"."""

    array: str
    trials: list[tuple[list[str], float]]  # each trial's levels and ratio
    factors: list[Factor]
    algorithm_file: Path
    confirmation: Results
    confirmed: dict[str, float]  # the ratio of each of its algorithms


class Tuner:
    """Reads and checks a tuning at once; `run` does the work."""

    def __init__(self, tuning: TuningFile, name: str, path: Path) -> None:
        if len(tuning.algorithms) != 1:
            raise InputError(
                f"{path}: algorithms: expected one to tune, got {len(tuning.algorithms)}"
            )
        [(self._label, self._keys)] = tuning.algorithms.items()
        self._path, self._inputs = path, [path]
        with blaming(f"{path}: factors"):
            self._levels = read_levels(tuning.factors)
            if not self._levels or min(map(len, self._levels.values())) < 2:
                raise InputError("expected two or more levels for each factor")
            self._array, self._design = design_for([len(v) for v in self._levels.values()])
        self._preset = self._variant("preset", [])
        trials = [
            self._variant(f"trial-{n:02}", row) for n, row in enumerate(self._design.tolist(), 1)
        ]
        self.study = assemble(tuning, name, path, trials, self._inputs)

    def run(self, folder: Path, algorithm_file: Path, execution: Execution) -> Tuning:
        refuse_to_overwrite([algorithm_file], self._inputs)
        ratios = list(_ratios(_run_in(self.study, folder / "trials", execution)).values())
        names = [labels(values) for values in self._levels.values()]
        factors = list(map(Factor, self._levels, names, response_table(self._design, ratios)))
        tuned = self._variant("tuned", [factor.best for factor in factors])
        _write_algorithm(tuned, algorithm_file)

        runs = self.study.runs
        fresh = range(runs.stop, runs.stop + len(runs))
        check = replace(self.study, runs=fresh, algorithms=[tuned, self._preset])
        confirmation = _run_in(check, folder / "confirmation", execution)
        trials = [
            ([levels[level] for levels, level in zip(names, row, strict=True)], ratio)
            for row, ratio in zip(self._design, ratios, strict=True)
        ]
        return Tuning(
            self._array, trials, factors, algorithm_file, confirmation, _ratios(confirmation)
        )

    def _variant(self, name: str, levels: list[int]) -> Algorithm:
        chosen = {
            key: values[level]
            for (key, values), level in zip(self._levels.items(), levels, strict=False)
        }
        with blaming(f"{self._path}: algorithm {quote(self._label)}"):
            return configure(name, self._keys, self._path.parent, chosen, inputs=self._inputs)


def _run_in(study: Study, folder: Path, execution: Execution) -> Results:
    with locked(folder):
        return run_study(study, folder, execution)


def _ratios(results: Results) -> dict[str, float]:
    """Each algorithm's signal-to-noise ratio, on cost / optimum."""
    observations = defaultdict(list)
    for run in results.runs:
        if run.cost is None or run.lower_bound is None:
            # Leaving the run out would favour the levels that failed.
            error = InfeasibleError if run.status == "infeasible" else EoqdeapError
            where = f"{run.algorithm} on {quote(run.problem)}, run {run.run}"
            raise error(
                f"tuning needs a cost from every run, but {where}: {run.error or 'no bound'}"
            )
        observations[run.algorithm].append(max(run.cost, 1e-9) / max(run.lower_bound, 1e-9))
    return {name: signal_to_noise(values) for name, values in observations.items()}


def _write_algorithm(algorithm: Algorithm, path: Path) -> None:
    def spell(operator: Operator) -> str:
        if operator.file is None:
            return operator.use
        return f"{os.path.relpath(operator.file, path.resolve().parent)}:{operator.label}"

    write_file(path, as_toml(algorithm.as_config(spell)))
