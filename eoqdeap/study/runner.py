"""Do what a study's store is missing: all at once, or batch by batch."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from eoqdeap.children import usable_cores
from eoqdeap.files.disk import refuse_to_overwrite
from eoqdeap.problems import can_be_proven
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.warm_up import compile_once, parts_to_search
from eoqdeap.study.backends import InProcess, Pool
from eoqdeap.study.case import Case
from eoqdeap.study.digests import digest_of
from eoqdeap.study.execution import Execution, open_pool, rehearse
from eoqdeap.study.experiment import Study
from eoqdeap.study.folder import FRONTS, RESULTS, describe_study
from eoqdeap.study.jobs import Job, JobResult, freeze, prove_job, run_job
from eoqdeap.study.provenance import machine
from eoqdeap.study.results import Results, Run, write_fronts, write_results
from eoqdeap.study.store import Planned, Store, open_store
from eoqdeap.text import count, quote
from eoqdeap.version import fingerprint

log = logging.getLogger(__name__)

Instance = tuple[Case, int]  # a problem and a run's number, which together give a seed


def run_study(study: Study, folder: Path, execution: Execution) -> Results:
    """Run or resume a study, and export results.csv. The caller holds the folder's lock."""
    with running(study, folder, execution) as runner:
        runner.run(study.algorithms, [(case, run) for case in study.cases for run in study.runs])
    return runner.results


@contextmanager
def running(study: Study, folder: Path, execution: Execution, total: int = 0) -> Iterator["Runner"]:
    """A runner whose workers stay between batches. `total` is the most runs that will come."""
    export = folder / RESULTS
    refuse_to_overwrite([export, *[folder / FRONTS] * study.has_fronts], study.inputs)
    with open_store(folder, writing=True) as store, ExitStack() as pools:
        runner = Runner(study, folder, store, execution, pools, total)
        try:
            yield runner
        except BaseException:
            with suppress(Exception):  # on a full disk, the first error is the one to tell
                runner.finish(export)
            raise
        runner.finish(export)


class Runner:
    results: Results  # once finished

    def __init__(
        self,
        study: Study,
        folder: Path,
        store: Store,
        execution: Execution,
        pools: ExitStack,
        total: int,
    ) -> None:
        self._study, self._folder, self._store = study, folder, store
        self._execution, self._pools, self._total = execution, pools, total
        self._problems = {case.name: freeze(case.problem) for case in study.cases}
        self._provable = {case.name for case in study.cases if can_be_proven(case.problem)}
        self._earlier = store.note("setup") or {}
        self._retries = execution.retry_failed or self._earlier.get("timeout") != study.timeout
        self._stored = set() if execution.fresh else store.keys(failures=not self._retries)
        self._finished: set[str] = set()
        self._algorithms: dict[str, Algorithm] = {}  # of every batch so far
        self._described: dict[str, Algorithm] | None = None
        self._proofs: dict[str, JobResult | None] = {}
        self._pool: Pool | None = None
        self._machine = ""

    def run(self, algorithms: Sequence[Algorithm], instances: Sequence[Instance]) -> list[Planned]:
        """Each algorithm on each instance."""
        planned = list(_plan(self._study, algorithms, instances))
        self._algorithms |= {algorithm.name: algorithm for algorithm in algorithms}
        self._finished |= {run.key for run in planned} & self._stored
        missing = {run.key: run for run in planned if run.key not in self._finished}
        self._total = max(self._total, len(self._finished) + len(missing))
        first = self._described is None
        opens = bool(missing) and self._pool is None
        if opens:  # until the rehearsal has passed, the folder stays as it was
            self._open({run.algorithm for run in missing.values()})
        if first and (self._execution.fresh or self._retries):
            self._store.forget(failures_only=not self._execution.fresh)
        self._store.plan(planned, anew=first)
        if first or opens:
            self._describe()
            self._store.set_note("in process", isinstance(self._pool, InProcess))
        if opens or len(self._finished) == self._total:
            self._tell_of_reuse()
        self._report()
        self._prove(planned)
        for key, record in self._records(missing.values()):
            self._store.save(key, record)
            self._finished.add(key)
            self._report()
        return planned

    def runs_of(self, planned: Iterable[Planned]) -> list[Run]:
        return self._store.results(planned).runs

    def end_early(self) -> None:
        """Fewer runs were needed than were announced."""
        if self._total > len(self._finished):
            self._total = len(self._finished)
            self._report()

    def finish(self, export: Path) -> None:
        if self._described is None:
            return
        self._store.set_note("in process", False)
        if self._described.keys() != self._algorithms.keys():
            self._describe()
        self.results = self._store.results()
        write_results(self.results.runs, export)
        if self.results.fronts:
            write_fronts(self.results, export.with_name(FRONTS))

    def _open(self, names: set[str]) -> None:
        execution, study = self._execution, self._study
        parts = parts_to_search(*(case.problem for case in study.cases))
        compile_once(*parts)
        workers = min(execution.workers or usable_cores(), self._total - len(self._finished))
        watched = bool(study.timeout or self._store.note("in process"))  # the last command died
        pool = open_pool(execution, workers, parts, self._pools, watched=watched)
        # The study's own algorithms stand in for a batch of their variants.
        own = {algorithm.name for algorithm in study.algorithms}
        self._pool = rehearse(study, names & own or own, pool, parts, self._pools)
        in_process = isinstance(self._pool, InProcess)
        self._machine = machine(None if in_process else workers, cluster=bool(execution.scheduler))

    def _describe(self) -> None:
        self._described = dict(self._algorithms)
        study = replace(self._study, algorithms=list(self._algorithms.values()))
        earlier = self._earlier if self._finished & self._stored else {}
        self._store.set_note("setup", describe_study(study, self._folder, earlier, self._machine))

    def _tell_of_reuse(self) -> None:
        if reused := len(self._finished & self._stored):
            log.info("%s of %s are in the store already.", f"{reused:,}", count(self._total, "run"))

    def _report(self) -> None:
        if self._execution.progress:
            self._execution.progress(len(self._finished), self._total)

    def _prove(self, planned: list[Planned]) -> None:
        """Each problem's proof, made once. Runs go on without one that fails."""
        wanted = {
            run.proof_key: run.problem for run in planned if run.proof_key not in self._proofs
        }
        jobs = (
            Job.of(key, None, prove_job, (self._problems[name],), self._study.points)
            for key, name in wanted.items()
            if key not in self._stored and name in self._provable
        )
        for key, record in (self._pool or InProcess()).run(jobs):
            if record.status == "failed":
                log.warning("No bound for problem %s: %s", quote(wanted[key]), record.error)
            else:
                self._store.save(key, record)
        self._proofs |= {key: self._store.load(key) for key in wanted}

    def _records(self, missing: Iterable[Planned]) -> Iterator[tuple[str, JobResult]]:
        stop, to_run = self._study.stop, []
        for run in missing:
            proof = self._proofs[run.proof_key]
            exact = self._algorithms[run.algorithm].exact
            same_as_proof = exact and stop.gap is None and stop.seconds is None
            if proof and (proof.status == "infeasible" or same_as_proof):
                yield run.key, replace(proof, lower_bound=None)
            elif not proof and stop.gap is not None:
                lack = "stop.gap needs a bound, and the proof failed"
                yield run.key, JobResult.failure("exception", lack)
            else:
                to_run.append((run, (proof and proof.lower_bound) or 0.0))
        names = {run.algorithm for run, _ in to_run}
        frozen = {name: freeze(self._algorithms[name]) for name in names}
        yield from (self._pool or InProcess()).run(
            Job.of(
                run.key, self._study.timeout, run_job,
                (self._problems[run.problem], frozen[run.algorithm]), run.seed, stop, bound,
                self._study.points,
            )
            for run, bound in to_run
        )  # fmt: skip


def _plan(
    study: Study, algorithms: Sequence[Algorithm], instances: Sequence[Instance]
) -> Iterator[Planned]:
    """Every run, keyed by all that determines it, and problem by problem."""
    stop = study.stop.settled().model_dump(exclude_none=True)
    identities = [digest_of(algorithm.identity(), stop) for algorithm in algorithms]
    for _, alike in groupby(instances, key=lambda instance: instance[0].name):
        cases, runs = zip(*alike, strict=True)
        case = cases[0]
        proof_key = digest_of(fingerprint(), *case.identity, *[study.points] * study.has_fronts)
        seeds = {run: study.seed_of(case, run) for run in runs}
        for algorithm, identity in zip(algorithms, identities, strict=True):
            for run, seed in seeds.items():
                key = digest_of(proof_key, identity, None if algorithm.exact else seed)
                yield Planned(case.name, case.group, algorithm.name, run, seed, key, proof_key)
