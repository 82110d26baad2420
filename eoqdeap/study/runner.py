"""Do what a study's store is missing."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from eoqdeap.children import can_supervise
from eoqdeap.errors import OperatorError
from eoqdeap.files.disk import refuse_to_overwrite
from eoqdeap.search.stop import Stop
from eoqdeap.search.warm_up import compile_once
from eoqdeap.study.backends import (
    InProcess,
    Pool,
    check_workers,
    open_dask,
    open_scoop,
    usable_cores,
)
from eoqdeap.study.experiment import Study, digest_of
from eoqdeap.study.folder import describe_study
from eoqdeap.study.jobs import Job, Record, freeze, prove_job, run_job
from eoqdeap.study.results import Results, write_results
from eoqdeap.study.store import Planned, Store, open_store
from eoqdeap.text import count, quote
from eoqdeap.version import fingerprint

log = logging.getLogger(__name__)

Progress = Callable[[int, int], object]  # called with the jobs finished, and the jobs in all
REHEARSAL_SECONDS = 20.0


@dataclass(frozen=True)
class Execution:
    """How a study is run. None of it changes a result."""

    workers: int | None = None  # by default, the usable cores
    scheduler: str | None = None
    fresh: bool = False
    retry_failed: bool = False
    progress: Progress | None = None

    def __post_init__(self) -> None:
        check_workers(self.workers, self.scheduler)


def run_study(study: Study, folder: Path, execution: Execution) -> Results:
    """Run or resume a study, and export results.csv. The caller holds the folder's lock."""
    export = folder / "results.csv"
    refuse_to_overwrite([export], study.inputs)
    with open_store(folder, writing=True) as store, ExitStack() as pools:
        runner = _Runner(study, store, execution)
        # Until the rehearsal has passed, the folder stays as it was.
        pool = runner.rehearse(pools) if runner.missing else InProcess()
        if execution.fresh or runner.retries_failures:
            store.forget(failures_only=not execution.fresh)
        store.plan(runner.planned)
        store.set_note("setup", describe_study(study, folder, runner.earlier_versions))
        store.set_note("in process", isinstance(pool, InProcess))
        try:
            runner.work(pool)
        except BaseException:
            with suppress(Exception):  # on a full disk, the first error is the one to tell
                store.set_note("in process", False)
                write_results(store.results().runs, export)
            raise
        store.set_note("in process", False)
        results = store.results()
        write_results(results.runs, export)
    return results


class _Runner:
    def __init__(self, study: Study, store: Store, execution: Execution) -> None:
        self.study, self.store, self.execution = study, store, execution
        self.problems = {case.name: freeze(case.problem) for case in study.cases}
        self.algorithms = {algorithm.name: freeze(algorithm) for algorithm in study.algorithms}
        self.planned = list(_plan(study))
        self.retries_failures = execution.retry_failed or (
            (store.note("setup") or {}).get("timeout") != study.timeout
        )
        self.done = set() if execution.fresh else store.keys(failures=not self.retries_failures)
        self.missing = {run.key: run for run in self.planned if run.key not in self.done}
        reuses = any(run.key in self.done for run in self.planned)
        self.earlier_versions = (store.note("setup") or {}).get("versions", {}) if reuses else {}

    def rehearse(self, pools: ExitStack) -> Pool:
        """Open the pool, and try one generation of each algorithm that has runs to do.

        A broken contract stops the study here. Any other failure is left to the runs.
        """
        compile_once()
        study, execution = self.study, self.execution
        names = {run.algorithm for run in self.missing.values()}
        workers = min(execution.workers or usable_cores(), len(self.missing))
        pool: Pool = InProcess()
        if execution.scheduler:
            pool = pools.enter_context(open_dask(execution.scheduler))
        elif not can_supervise():
            if execution.workers != 1 or study.timeout:
                log.warning(
                    "Workers need POSIX, so the study runs in this process: on one core, and with "
                    "no timeout. WSL or a Dask cluster has both."
                )
        elif execution.workers != 1 or study.timeout or self.store.note("in process"):
            # Only another process can be timed out, or crash as the last command did.
            pool = pools.enter_context(open_scoop(workers))

        tried = [a for a in study.algorithms if a.name in names and not a.exact]
        case = min(study.cases, key=lambda case: len(case.problem.products))
        timeout = min(study.timeout or REHEARSAL_SECONDS, REHEARSAL_SECONDS)
        brief = Stop(generations=1, seconds=REHEARSAL_SECONDS / 2)
        counted = Stop(evaluations=200, seconds=brief.seconds)
        jobs = [
            Job.of(
                a.name, timeout, run_job, (self.problems[case.name], freeze(a.rehearsal())),
                0, brief if a.has_generations else counted, 0.0,
            )
            for a in tried
        ]  # fmt: skip
        with ExitStack() as aside:
            stage = pool
            foreign = any(not o.built_in for a in tried for o in a.operators)
            if isinstance(pool, InProcess) and foreign and can_supervise():
                stage = aside.enter_context(open_scoop(1))
            for name, record in stage.run(jobs):
                if record.fault == "contract":
                    raise OperatorError(
                        f"{study.inputs[0]}: algorithm {quote(name)}: {record.error}"
                    )
                if record.fault in ("crash", "timeout") and stage is not pool:
                    pool = stage
                    pools.enter_context(aside.pop_all())
        return pool

    def work(self, pool: Pool) -> None:
        total = len({run.key for run in self.planned})
        finished = total - len(self.missing)
        if finished:
            log.info("%s of %s are in the store already.", f"{finished:,}", count(total, "run"))
        report = self.execution.progress or (lambda finished, total: None)
        report(finished, total)
        proofs = self._prove(pool)
        for key, record in self._runs(pool, proofs):
            self.store.save(key, record)
            finished += 1
            report(finished, total)

    def _prove(self, pool: Pool) -> dict[str, Record]:
        """Each problem's proof, made once. Runs go on without one that fails."""
        wanted = {run.proof_key: run.problem for run in self.planned}
        jobs = (
            Job.of(key, None, prove_job, (self.problems[name],))
            for key, name in wanted.items()
            if key not in self.done
        )
        for key, record in pool.run(jobs):
            if record.status == "failed":
                log.warning("No bound for problem %s: %s", quote(wanted[key]), record.error)
            else:
                self.store.save(key, record)
        return {key: proof for key in wanted if (proof := self.store.load(key))}

    def _runs(self, pool: Pool, proofs: dict[str, Record]) -> Iterator[tuple[str, Record]]:
        exact = {algorithm.name for algorithm in self.study.algorithms if algorithm.exact}
        stop, to_run = self.study.stop, []
        for key, run in self.missing.items():
            proof = proofs.get(run.proof_key)
            same_as_proof = run.algorithm in exact and stop.gap is None and stop.seconds is None
            if proof and (proof.status == "infeasible" or same_as_proof):
                yield key, replace(proof, lower_bound=None)
            elif not proof and stop.gap is not None:
                yield (
                    key,
                    Record.failure("exception", "stop.gap needs a bound, and the proof failed"),
                )
            else:
                to_run.append((run, (proof and proof.lower_bound) or 0.0))
        yield from pool.run(
            Job.of(
                run.key, self.study.timeout, run_job,
                (self.problems[run.problem], self.algorithms[run.algorithm]), run.seed, stop, bound,
            )
            for run, bound in to_run
        )  # fmt: skip


def _plan(study: Study) -> Iterator[Planned]:
    """Every run, keyed by all that determines it."""
    stop = study.stop.settled().model_dump(exclude_none=True)
    identities = [digest_of(algorithm.identity(), stop) for algorithm in study.algorithms]
    for case in study.cases:
        proof_key = digest_of(fingerprint(), case.digest)
        seeds = {run: study.seed_of(case, run) for run in study.runs}
        for algorithm, identity in zip(study.algorithms, identities, strict=True):
            for run, seed in seeds.items():
                key = digest_of(proof_key, identity, None if algorithm.exact else seed)
                yield Planned(case.name, case.group, algorithm.name, run, seed, key, proof_key)
