"""A tuning from its file to its algorithm: a method's choice, and then the confirmation."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from eoqdeap.errors import InputError
from eoqdeap.files.disk import refuse_to_overwrite
from eoqdeap.search.algorithm import About, Algorithm
from eoqdeap.search.config import configure, errors_at
from eoqdeap.study.execution import Execution
from eoqdeap.study.experiment import assemble, have_fronts, read_cases
from eoqdeap.study.folder import CONFIRMATION, locked
from eoqdeap.study.results import Results
from eoqdeap.study.runner import run_study
from eoqdeap.study.tuning.file import TuningFile
from eoqdeap.study.tuning.handover import write_algorithm
from eoqdeap.study.tuning.method import lack_of_cost
from eoqdeap.study.tuning.race import Racing
from eoqdeap.study.tuning.standings import Influence, Standings
from eoqdeap.study.tuning.taguchi import Factor, Responses, Taguchi, ratios
from eoqdeap.text import count, quote, some

log = logging.getLogger(__name__)

TUNED = "tuned"
METHODS: dict[str, type[Taguchi | Racing]] = {"taguchi": Taguchi, "race": Racing}


@dataclass(frozen=True, repr=False)
class Tuning:
    """What a tuning found. In `confirmation`, "tuned" meets the algorithm as it was given."""

    findings: Responses | Standings
    algorithm_file: Path
    confirmation: Results
    tested_on: str
    adopted: bool  # if not, the choice lost, and the file has the algorithm as it was given

    def __repr__(self) -> str:
        return f"Tuning(chosen={self.chosen!r}, adopted={self.adopted})"

    @property
    def chosen(self) -> dict[str, Any]:
        return self.findings.chosen

    @property
    def factors(self) -> list[Factor] | list[Influence]:
        return self.findings.factors

    @property
    def array(self) -> str | None:
        return self.findings.array if isinstance(self.findings, Responses) else None

    @property
    def trials(self) -> list[tuple[list[str], float]]:
        return self.findings.trials if isinstance(self.findings, Responses) else []

    @property
    def confirmed(self) -> dict[str, float]:
        """The signal-to-noise ratio of each algorithm in the confirmation."""
        return ratios(self.confirmation)

    @property
    def outcome(self) -> str:
        file, test = self.algorithm_file.name, f"their confirmation on {self.tested_on}"
        if self.adopted:
            return f"The chosen settings held up in {test}, and are in {file}."
        return f"The chosen settings lost {test}, so {file} keeps the untuned ones."


class Tuner:
    """Reads and checks a tuning at once; `run` does the work."""

    def __init__(self, tuning: TuningFile, name: str, path: Path) -> None:
        [(self._label, self._keys)] = tuning.algorithms.items()
        self._folder, self._inputs = path.parent, [path]
        experiments = tuning, tuning.confirmation()
        cases = [read_cases(experiment, path, self._inputs) for experiment in experiments]
        self._several = have_fronts(cases[0])
        with errors_at(path):
            if have_fronts(cases[1]) != self._several:
                raise InputError(
                    "test_problems: expected one objective or several, as the problems have"
                )
            self._about = self._configured(self._label, {}).about
            self._untuned = self._vary("untuned" if self._label == TUNED else self._label, {})
            self._method = METHODS[tuning.method](tuning, self._vary)
        self.study, test = (
            assemble(experiment, name, path, its, self._method.algorithms, self._inputs)
            for experiment, its in zip(experiments, cases, strict=True)
        )
        with errors_at(path):
            runs = self._method.confirmation_runs(tuning.runs, len(test.cases))
        self._test = replace(test, runs=range(runs))
        tuned_on = {case.digest for case in self.study.cases}
        self._seen = [case.name for case in test.cases if case.digest in tuned_on]
        if tuning.test_problems and self._seen:
            log.warning("the tuning also sees these test problems: %s", some(self._seen))

    def run(self, folder: Path, algorithm_file: Path, execution: Execution) -> Tuning:
        refuse_to_overwrite([algorithm_file], self._inputs)
        runs = len(self._test.runs)
        with locked(folder / "trials"):
            kept = 2 * runs * len(self._test.cases)
            findings = self._method.run(self.study, folder / "trials", execution, kept)
        tuned = self._vary(TUNED, findings.chosen)

        fresh = range(findings.last_run + 1, findings.last_run + 1 + runs)
        test = replace(self._test, runs=fresh, algorithms=[tuned, self._untuned])
        with locked(folder / CONFIRMATION):
            confirmation = run_study(test, folder / CONFIRMATION, execution)
        adopted = not _lost(confirmation, self._untuned.name)
        chosen = tuned if adopted else self._untuned
        write_algorithm(replace(chosen, about=self._about), algorithm_file)
        found = Tuning(findings, algorithm_file, confirmation, self._tested_on, adopted)
        if not adopted:
            log.warning("%s", found.outcome)
        return found

    @property
    def _tested_on(self) -> str:
        unseen = count(len(self._test.cases) - len(self._seen), "unseen problem")
        seen = f"fresh seeds of {count(len(self._seen), 'problem')} that the tuning saw"
        return " and ".join(part for part in (unseen, seen) if " 0 " not in f" {part}")

    def _vary(self, name: str, changes: Mapping[str, Any]) -> Algorithm:
        """Variants go by their names, since one label cannot serve them all."""
        return replace(self._configured(name, changes), about=About())

    def _configured(self, name: str, changes: Mapping[str, Any]) -> Algorithm:
        with errors_at(f"algorithm {quote(self._label)}"):
            return configure(
                name, self._keys, self._folder, changes, inputs=self._inputs, several=self._several
            )


def _lost(confirmation: Results, untuned: str) -> bool:
    """Whether the tuned algorithm fails more, has the lower ratio, or is mostly dearer."""
    references = confirmation.references
    lacking = [
        run for run in confirmation.runs if run.cost is None or run.problem not in references
    ]
    misses, found = Counter(run.algorithm for run in lacking), ratios(confirmation)
    for run in lacking:
        if run.problem not in references or not found:
            raise lack_of_cost(run)
    if misses[TUNED] != misses[untuned]:
        return misses[TUNED] > misses[untuned]
    unpaired = {(run.problem, run.run) for run in lacking}
    balance: dict[str, list[float]] = defaultdict(list)
    for run in confirmation.runs:
        if (run.problem, run.run) not in unpaired:
            balance[run.problem].append((run.cost or 0) * (1 if run.algorithm == TUNED else -1))
    dearer = np.sign(list(map(math.fsum, balance.values()))).sum()
    return bool(found[TUNED] < found[untuned] or dearer > 0)
