"""Racing: each round, new settings meet the best so far on the same problems and seeds."""

import itertools
import logging
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from eoqdeap.core.gaps import relative_gap
from eoqdeap.errors import InputError
from eoqdeap.exact.solver import DEFAULT_GAP
from eoqdeap.problems import is_built_in
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.config import errors_at
from eoqdeap.study.digests import derive_seed
from eoqdeap.study.execution import Execution
from eoqdeap.study.experiment import Study
from eoqdeap.study.runner import Instance, Runner, running
from eoqdeap.study.store import Planned
from eoqdeap.study.tuning.file import TuningFile
from eoqdeap.study.tuning.method import Vary, lack_of_cost
from eoqdeap.study.tuning.probing import as_taken, probes
from eoqdeap.study.tuning.scores import Scores
from eoqdeap.study.tuning.space import Factors, Places, read_factors
from eoqdeap.study.tuning.standings import Influence, Round, Setting, Standings
from eoqdeap.text import count

log = logging.getLogger(__name__)

ROUNDS = 12  # that bring new settings
FINALS = (8, 4, 2)  # the places in the rounds after those
FINAL_SHARE = CONFIRMATION_SHARE = 0.25
RANDOM_SHARE = 0.3  # of the settings; with fewer, noise fixes a weak factor too early
LEAST_RUNS = 20
BEYOND_BEST = 0.01  # as a share of the way from the best known cost to the median
DRAWS = 5  # for each new setting that is wanted, since a draw may repeat an old one


class Racing:
    def __init__(self, tuning: TuningFile, vary: Vary) -> None:
        self._vary, self._budget = vary, tuning.budget
        with errors_at("factors"):
            given = read_factors(tuning.factors)
        self._factors = {key: as_taken(key, factor, vary) for key, factor in given.items()}
        self.algorithms = probes(self._factors, vary)

    def confirmation_runs(self, runs: int, problems: int) -> int:
        if self._budget < (least := 2 * problems + LEAST_RUNS):
            raise InputError(
                f"budget: expected {least:,} or more: {LEAST_RUNS} runs to race, and two for each "
                f"of the confirmation's {count(problems, 'problem')}"
            )
        spare = min(CONFIRMATION_SHARE * self._budget, self._budget - LEAST_RUNS)
        return min(runs, max(1, int(spare / (2 * problems))))

    def run(self, study: Study, folder: Path, execution: Execution, kept: int) -> Standings:
        budget = self._budget - kept
        # Only the algorithm as given is rehearsed: a setting that fails merely leaves the race.
        study = replace(study, algorithms=[self._vary("untuned", {})])
        with running(study, folder, execution, budget) as runner:
            standings = _Race(self._factors, self._vary, study, runner, budget).run()
            runner.end_early()
        return standings


@dataclass
class _Entrant:
    places: Places
    algorithm: Algorithm
    runs: int = 0
    failure: str = ""


class _Race:
    """Nothing here depends on workers or timing, so a second race retraces the stored one."""

    _scores: Scores  # after the first round

    def __init__(
        self, factors: Factors, vary: Vary, study: Study, runner: Runner, budget: int
    ) -> None:
        self._factors, self._vary, self._study, self._runner = factors, vary, study, runner
        self._budget = self._left = budget
        self._entrants: list[_Entrant] = []
        self._standing: list[int] = []  # the leader, and then its most promising rivals
        self._instances = _instances(study)
        self._baselines = {case.name: case.baseline for case in study.cases}
        self._provable = {
            c.name for c in study.cases if is_built_in(c.problem) and not study.has_fronts
        }
        self._planned: list[Planned] = []
        self._bounds: dict[str, float] = {}
        self._results: dict[tuple[str, int], dict[int, float]] = {}  # costs
        self._rounds: list[Round] = []
        self._refusals: list[InputError] = []

    def run(self) -> Standings:
        newcomers = min(max(round(math.sqrt(self._budget) / 2), 4), 30)
        places = max(2, round(newcomers / 3.5))
        final = FINAL_SHARE * self._budget
        block = max(2, int((self._budget - final) / (ROUNDS * (newcomers + places))))
        planned = (self._budget - final) / block * newcomers / (newcomers + places)
        at_random = round(RANDOM_SHARE * planned)
        for number in range(ROUNDS):
            room = int((self._left - final) / block) - len(self._standing[:places])
            if room < 1:
                break
            if entering := self._newcomers(min(newcomers, room), number, at_random):
                self._round(self._standing[:places] + entering, block)
        for number, places in enumerate(FINALS):
            field = self._standing[: min(places, self._left)]
            if len(field) > 1:
                self._round(field, max(1, self._left // (len(FINALS) - number) // len(field)))
        return self._standings()

    def _newcomers(self, wanted: int, number: int, at_random: int) -> list[int]:
        from eoqdeap.study.tuning.proposals import propose  # Optuna is slow to import

        first, known = len(self._entrants), {self._settled(e.places) for e in self._entrants}
        seed = derive_seed(self._study.seed, "race", number)
        drawn = propose(self._factors, self._scored(), seed, at_random)
        for places in itertools.islice(drawn, DRAWS * wanted):
            if self._settled(places) not in known:
                known.add(self._settled(places))
                name = f"setting-{len(self._entrants) + 1:03}"
                try:
                    self._entrants.append(_Entrant(places, self._vary(name, self._values(places))))
                except InputError as refusal:
                    self._refusals.append(refusal)
            if len(self._entrants) == first + wanted:
                break
        return list(range(first, len(self._entrants)))

    def _round(self, field: list[int], block: int) -> None:
        numbers = {entrant.algorithm.name: n for n, entrant in enumerate(self._entrants)}
        algorithms = [self._entrants[number].algorithm for number in field]
        planned = self._runner.run(algorithms, list(itertools.islice(self._instances, block)))
        runs = self._runner.runs_of(planned)
        self._left -= len(runs)
        for run in runs:
            entrant = self._entrants[numbers[run.algorithm]]
            entrant.runs += 1
            if run.lower_bound is not None:
                self._bounds[run.problem] = run.lower_bound
            elif run.problem in self._provable:
                raise lack_of_cost(run)
            if run.cost is None:
                entrant.failure, failed = entrant.failure or run.error, run
        self._planned += planned
        # A pooled front has grown, which changes the hypervolumes of earlier runs too.
        is_pooled = self._study.has_fronts and any(case.function for case in self._study.cases)
        for run in self._runner.runs_of(self._planned) if is_pooled else runs:
            if run.cost is not None:
                costs = self._results.setdefault((run.problem, int(run.run)), {})
                costs[numbers[run.algorithm]] = run.cost
        if not (alive := {n for n in (*field, *self._standing) if not self._entrants[n].failure}):
            raise lack_of_cost(failed)
        settings = [entrant.places for entrant in self._entrants]
        self._scores = scores = Scores(self._factors, settings, self._log_gaps())
        leader = min(sorted(alive), key=lambda number: scores.means[number])
        rivals = [n for n in sorted(alive - {leader}) if not scores.behind(n, leader)]
        self._standing = [leader, *sorted(rivals, key=lambda n: -scores.promise(n, leader))]
        self._rounds.append(Round(self._budget - self._left, field, leader))

    def _log_gaps(self) -> list[dict[int, float]]:
        """Without a proof, they count from a little below the best known cost.

        From that cost itself, one lucky run would have a gap of 0, and outweigh all others.
        """
        seen: dict[str, list[float]] = {}
        for (problem, _), costs in self._results.items():
            seen.setdefault(problem, []).extend(costs.values())
        references = {
            problem: min(costs) - BEYOND_BEST * (statistics.median(costs) - min(costs))
            for problem, costs in seen.items()
        } | self._bounds

        def log_gap(problem: str, cost: float) -> float:
            baseline = self._baselines[problem]
            return math.log(
                max(relative_gap(cost - baseline, references[problem] - baseline), DEFAULT_GAP)
            )

        return [
            {setting: log_gap(problem, cost) for setting, cost in costs.items()}
            for (problem, _), costs in self._results.items()
        ]

    def _scored(self) -> list[tuple[Places, float]]:
        """A setting that has failed counts as worse than any other."""
        means = self._scores.means if self._rounds else np.empty(0)
        return [
            (entrant.places, float(means.max() + 1 if entrant.failure else mean))
            for entrant, mean in zip(self._entrants, means, strict=True)
        ]

    def _standings(self) -> Standings:
        if not self._rounds:
            raise self._refusals[0]
        if self._refusals:
            left_out = count(len(self._refusals), "proposed setting")
            log.warning("%s could not be used. The first: %s", left_out, self._refusals[0])
        settings = [
            Setting(
                e.algorithm.name, e.places, e.runs, None if e.failure else math.exp(m), e.failure
            )
            for e, m in zip(self._entrants, self._scores.means, strict=True)
        ]
        if failed := [setting for setting in settings if setting.failure]:
            log.warning(
                "%s had a run without a cost, and left the race. The first, %s: %s",
                count(len(failed), "setting"), failed[0].name, failed[0].failure,
            )  # fmt: skip
        winner = settings[self._standing[0]]
        factors = [self._influence(at, winner.places) for at in range(len(self._factors))]
        last_run = max(run for _, run in self._results)
        return Standings(settings, self._rounds, factors, self._values(winner.places), last_run)

    def _values(self, places: Places) -> dict[str, Any]:
        return {k: f.value(p) for (k, f), p in zip(self._factors.items(), places, strict=True)}

    def _settled(self, places: Places) -> Places:
        return tuple(f.settled(p) for f, p in zip(self._factors.values(), places, strict=True))

    def _influence(self, at: int, winner: Places) -> Influence:
        key, factor = list(self._factors.items())[at]
        varied = [(*winner[:at], place, *winner[at + 1 :]) for place in factor.survey]
        gaps = np.exp(self._scores.expected(varied)).tolist()
        return Influence(key, factor, factor.label(winner[at]), gaps)


def _instances(study: Study) -> Iterator[Instance]:
    """Every problem before any comes again. Mixed, since files list them from small to large."""
    for run in itertools.count(study.runs.start):
        for case in sorted(study.cases, key=lambda case: study.seed_of(case, run)):
            yield case, run
