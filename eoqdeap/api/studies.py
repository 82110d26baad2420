"""Many runs: experiments, reports and tuning."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap import notebook
from eoqdeap.api.solution import PathLike, TableLike, as_source
from eoqdeap.errors import InputError
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import validate
from eoqdeap.study import store
from eoqdeap.study.execution import Execution, Progress
from eoqdeap.study.experiment import Experiment, prepare
from eoqdeap.study.folder import CONFIRMATION, RESULTS, file_stem, locked, with_settings
from eoqdeap.study.results import Results, Runs
from eoqdeap.study.results_table import read_results
from eoqdeap.study.runner import run_study
from eoqdeap.study.tuning.file import TuningFile
from eoqdeap.study.tuning.tuner import Tuner, Tuning

if TYPE_CHECKING:
    from eoqdeap.report.analysis import Analysis

RUNS = Path("runs")


def run_experiment(
    experiment: PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> "Analysis":
    """Run or resume an experiment, from a file or a file's keys, and write its report."""
    execution = Execution(workers, scheduler, fresh, retry_failed, progress or notebook.progress())
    keys, path = _config(experiment, "experiment")
    study = prepare(validate(Experiment, keys, path), path.stem, path)
    folder = _folder(out, study.name)
    with locked(folder):
        return _published(run_study(study, folder, execution), folder)


def tune(
    tuning: PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> tuple[Tuning, "Analysis"]:
    """Tune by an array or a race. Returns the tuning, and the analysis of its confirmation.

    `out` is a folder, or the algorithm file to write, with the folder beside it.
    """
    execution = Execution(workers, scheduler, fresh, retry_failed, progress or notebook.progress())
    keys, path = _config(tuning, "tuning")
    tuner = Tuner(validate(TuningFile, keys, path), path.stem, path)
    folder = _folder(out, tuner.study.name)
    algorithm_file = folder / "algorithm.toml"
    if folder.suffix == ".toml":
        algorithm_file, folder = folder, folder.with_suffix("")
    with locked(folder):
        found = tuner.run(folder, algorithm_file, execution)
        confirmation = _published(found.confirmation, folder / CONFIRMATION)
        from eoqdeap.report.publish import publish_tuning

        publish_tuning(found, confirmation, folder)
    return found, confirmation


def make_report(
    source: TableLike,
    out: PathLike | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    measure: str | None = None,
    maximize: bool = False,
) -> "Analysis":
    """Analyse a run's folder, finished or not, or anyone's table, and write the report.

    A table's runs are compared by the column `measure`; with `maximize`, more is better.
    """
    path = as_source(source)
    results = _results(path, Dialect(encoding, decimal, sheet), measure, maximize)
    if not isinstance(path, Path):
        return _published(results, _folder(out, "results-report"))
    if not results.runs:
        raise InputError(f"{path}: no run has finished yet")
    return _published(
        results, _folder(out or (path if path.is_dir() else None), f"{path.stem}-report")
    )


def read_runs(source: TableLike) -> Runs:
    """The finished runs in a run's folder, with their plans and traces, or those in a table."""
    return Runs(_results(as_source(source), Dialect()).runs)


def _results(
    path: Source, dialect: Dialect, measure: str | None = None, maximize: bool = False
) -> Results:
    if not (isinstance(path, Path) and os.path.isdir(path)):  # noqa: PTH112 - it never raises
        return read_results(path, dialect, measure, maximize=maximize)
    if measure or maximize:
        raise InputError(
            f"{path}: measure and maximize are for a table; name the folder's {RESULTS}"
        )
    if (path / store.FILE_NAME).exists():
        with store.open_store(path, writing=False) as opened:
            return with_settings(opened.results(), path)
    if (path / RESULTS).exists():
        return read_results(path / RESULTS, dialect)
    raise InputError(f"{path}: expected a run's folder, with {store.FILE_NAME} or {RESULTS}")


def _published(results: Results, folder: Path) -> "Analysis":
    # SciPy and Matplotlib take seconds to import, and bad input should be refused sooner.
    from eoqdeap.report.analysis import Analysis
    from eoqdeap.report.publish import publish_report

    analysis = Analysis.of(results, folder)
    publish_report(analysis)
    return analysis


def _config(config: PathLike | Mapping[str, Any], name: str) -> tuple[Mapping[str, Any], Path]:
    if isinstance(config, Mapping):
        return config, Path(name)
    return read_toml(Path(config)), Path(config)


def _folder(out: PathLike | None, name: str) -> Path:
    return RUNS / file_stem(name) if out is None else Path(out)
