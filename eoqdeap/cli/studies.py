"""The researcher's commands: run, report and tune."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import eoqdeap
from eoqdeap.cli.options import TABLE_FLAGS, Json, with_flags
from eoqdeap.cli.terminal import show, show_json, show_table, tell
from eoqdeap.cli.waiting import progress_bar
from eoqdeap.text import count

if TYPE_CHECKING:
    from eoqdeap.report.analysis import Analysis
    from eoqdeap.report.tables.table import TextTable

Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write; by default under runs/.")
]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="How many processes run side by side; by default one for each core."
    ),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Discard the folder's stored runs first.")]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Run the failed runs again.")]

MOST_PAIRS_SHOWN = 6


def run(
    experiment: Annotated[Path, typer.Argument(metavar="EXPERIMENT.toml")],
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    retry_failed: RetryFailed = False,
    json: Json = False,
) -> None:
    """Compare algorithms on problems, and write a report.

    The same command resumes a study that was stopped.
    """
    with progress_bar() as progress:
        analysis = eoqdeap.run_experiment(
            experiment, out, workers=workers, scheduler=scheduler, fresh=fresh,
            retry_failed=retry_failed, progress=progress,
        )  # fmt: skip
    _show_analysis(analysis, json=json, in_full=False)
    runs = analysis.results.runs
    if failed := [run for run in runs if run.status == "failed"]:
        first = failed[0]
        raise eoqdeap.EoqdeapError(
            f"{len(failed):,} of {len(runs):,} runs failed; results.csv has each cause. The first, "
            f"{first.algorithm} on {first.problem}: {first.error}\n"
            "They are run again when their code changes, or with --retry-failed."
        )
    for run in runs:
        if run.status == "infeasible" and run.lower_bound is None:
            raise eoqdeap.InfeasibleError(f"{run.problem}: {run.error}")


@with_flags(TABLE_FLAGS)
def report(
    source: Annotated[Path, typer.Argument(metavar="DIR|RESULTS.csv")],
    *,
    flags: dict[str, Any],
    out: Out = None,
    measure: Annotated[
        str | None, typer.Option(metavar="HEADING", help="Compare a table's runs by this column.")
    ] = None,
    maximize: Annotated[
        bool, typer.Option("--maximize", help="More is better, as with a hypervolume or a profit.")
    ] = False,
    json: Json = False,
) -> None:
    """Write a report from a study's folder, or any table of results."""
    analysis = eoqdeap.make_report(source, out, measure=measure, maximize=maximize, **flags)
    _show_analysis(analysis, json=json, in_full=True)


def tune(
    tuning: Annotated[Path, typer.Argument(metavar="TUNING.toml")],
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    retry_failed: RetryFailed = False,
) -> None:
    """Tune an algorithm's parameters, by racing or Taguchi's method.

    The result is an algorithm file.
    """
    with progress_bar() as progress:
        found, confirmation = eoqdeap.tune(
            tuning, out, workers=workers, scheduler=scheduler, fresh=fresh,
            retry_failed=retry_failed, progress=progress,
        )  # fmt: skip
    from eoqdeap.report.tables import comparison
    from eoqdeap.report.tables import tuning as tables

    confirmation = confirmation.labelled
    mattered, *_ = tables.method_tables(found)
    _show_tables([mattered, tables.confirmation(found), comparison.overview(confirmation)])
    _show_verdict(confirmation)
    show(found.outcome, "bold")
    tell(f"Wrote {found.algorithm_file} and {confirmation.folder.parent / 'summary.md'}")


def _show_analysis(analysis: "Analysis", *, json: bool, in_full: bool) -> None:
    from eoqdeap.report.documents.page import PAGE
    from eoqdeap.report.documents.paper import PAPER
    from eoqdeap.report.tables import comparison as tables
    from eoqdeap.report.tables import fronts

    if json:
        show_json(analysis.to_json())
    else:
        analysis = analysis.labelled
        listed = [tables.overview(analysis), fronts.indicators(analysis)]
        if in_full:
            listed.append(tables.friedman(analysis))
        if in_full and len(analysis.comparisons) <= MOST_PAIRS_SHOWN:
            listed += [tables.wilcoxon(analysis), *tables.t_tests(analysis)]
        _show_tables(listed)
        _show_verdict(analysis)
    tell(f"Wrote {analysis.folder / PAGE} and {PAPER}")


def _show_tables(tables: list["TextTable"]) -> None:
    for table in tables:
        if table.rows:
            show(table.full_title, "bold")
            show_table(table.headings, table.rows, table.labels)
            show()


def _show_verdict(analysis: "Analysis") -> None:
    from eoqdeap.report.verdict import verdict

    for sentence in verdict(analysis, plain=True):
        show(sentence, "bold")
    if pending := analysis.results.pending:
        show(f"The study is unfinished: {count(pending, 'run')} missing.")
    if notes := analysis.notes:
        show(f"The report has {count(len(notes), 'caveat')}, to be read before you quote this.")
