"""Arguments in, text out. Commands import the rest when they run, so that --help is quick."""

import gc
import signal
import sys
from typing import Annotated

import typer

from eoqdeap.cli import planning, plugins, studies
from eoqdeap.cli.help import Command
from eoqdeap.cli.terminal import guarded
from eoqdeap.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    planning.solve,
    planning.cost,
    planning.replay,
    planning.convert,
    studies.run,
    studies.report,
    studies.tune,
    planning.generate,
    plugins.operators,
    plugins.init,
):
    app.command(cls=Command)(guarded(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"eoqdeap {__version__}")
        raise typer.Exit


@app.callback()
def eoqdeap(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How much of each product to order: proven optima, and metaheuristics to compare."""


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # The libraries make many objects that live to the end. Looking through them for garbage,
    # while they load and again at the exit, would take a fifth of a short command.
    gc.set_threshold(1_000_000 if sys.argv[1:2] in (["solve"], ["cost"]) else 50_000)
    try:
        app(prog_name="eoqdeap")
    finally:
        gc.freeze()
