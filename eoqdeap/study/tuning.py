"""Taguchi tuning: an orthogonal array of trials, then a confirmation on fresh seeds."""

import importlib.util
import logging
import math
import os
import sys
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from eoqdeap.errors import EoqdeapError, InfeasibleError, InputError
from eoqdeap.files.disk import refuse_to_overwrite, write_file
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.config import COPIES, blaming, configure, labels, read_levels
from eoqdeap.search.operator import Operator
from eoqdeap.study.arrays import design_for
from eoqdeap.study.experiment import Experiment, Study, assemble
from eoqdeap.study.folder import as_toml, locked
from eoqdeap.study.results import Results
from eoqdeap.study.runner import Execution, run_study
from eoqdeap.study.taguchi import response_table, signal_to_noise
from eoqdeap.text import quote

log = logging.getLogger(__name__)

TUNED = "tuned"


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
    """What a tuning found. In `confirmation`, "tuned" meets the algorithm as it was given."""

    array: str
    trials: list[tuple[list[str], float]]  # each trial's levels and ratio
    factors: list[Factor]
    algorithm_file: Path
    confirmation: Results
    confirmed: dict[str, float]  # the ratio of each of its algorithms
    adopted: bool  # if not, the chosen levels lost, and the file has the algorithm as it was given

    @property
    def outcome(self) -> str:
        file = self.algorithm_file.name
        if self.adopted:
            return f"The chosen levels held up in their confirmation, and are in {file}."
        return f"The chosen levels lost their confirmation, so {file} keeps the untuned settings."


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
        self._untuned = self._variant("untuned" if self._label == TUNED else self._label, [])
        trials = [
            self._variant(f"trial-{n:02}", row) for n, row in enumerate(self._design.tolist(), 1)
        ]
        self.study = assemble(tuning, name, path, trials, self._inputs)

    def run(self, folder: Path, algorithm_file: Path, execution: Execution) -> Tuning:
        refuse_to_overwrite([algorithm_file], self._inputs)
        ratios = list(_ratios(_run_in(self.study, folder / "trials", execution)).values())
        names = [labels(values) for values in self._levels.values()]
        factors = list(map(Factor, self._levels, names, response_table(self._design, ratios)))
        tuned = self._variant(TUNED, [factor.best for factor in factors])

        runs = self.study.runs
        fresh = range(runs.stop, runs.stop + len(runs))
        check = replace(self.study, runs=fresh, algorithms=[tuned, self._untuned])
        confirmation = _run_in(check, folder / "confirmation", execution)
        adopted = not _lost(confirmation, self._untuned.name)
        _write_algorithm(tuned if adopted else self._untuned, algorithm_file)
        trials = [
            ([levels[level] for levels, level in zip(names, row, strict=True)], ratio)
            for row, ratio in zip(self._design, ratios, strict=True)
        ]
        ratios_found = _ratios(confirmation)
        found = Tuning(
            self._array, trials, factors, algorithm_file, confirmation, ratios_found, adopted
        )
        if not adopted:
            log.warning("%s", found.outcome)
        return found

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
        excess = max(run.cost - run.lower_bound, 0) / max(abs(run.lower_bound), 1e-9)
        observations[run.algorithm].append(1 + excess)  # also where costs are below 0
    return {name: signal_to_noise(values) for name, values in observations.items()}


def _lost(confirmation: Results, untuned: str) -> bool:
    """Whether the tuned algorithm has the lower ratio, or is dearer on most problems."""
    balance: dict[str, list[float]] = defaultdict(list)
    for run in confirmation.runs:
        balance[run.problem].append((run.cost or 0) * (1 if run.algorithm == TUNED else -1))
    dearer = np.sign(list(map(math.fsum, balance.values()))).sum()
    ratios = _ratios(confirmation)
    return bool(ratios[TUNED] < ratios[untuned] or dearer > 0)


def _write_algorithm(algorithm: Algorithm, path: Path) -> None:
    copies: dict[str, str] = {}

    def spell(operator: Operator) -> str:
        if operator.given is not None:
            return _importable(operator)
        if operator.file is None or operator.source is None:
            return operator.use
        name = os.path.relpath(operator.file, path.resolve().parent)
        copies[name] = importlib.util.decode_source(operator.source)
        return f"{name}:{operator.label}"

    text = as_toml(algorithm.as_config(spell))
    if copies:
        text += "\n# Each serves if its file is not found, as when this one has been moved.\n"
        text += as_toml({COPIES: copies}, multiline=True)
    write_file(path, text)


def _importable(operator: Operator) -> str:
    module, name = (getattr(operator.given, key, "") for key in ("__module__", "__qualname__"))
    if module != "__main__" and getattr(sys.modules.get(module), name, None) is operator.given:
        return f"{module}:{name}"
    log.warning("%s is in no module: name its file in the algorithm file", quote(operator.label))
    return operator.use
