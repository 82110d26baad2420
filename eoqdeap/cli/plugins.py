"""The commands around plug-ins: operators and init."""

from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

import eoqdeap
from eoqdeap.cli.options import Json, Settings, parse_settings
from eoqdeap.cli.terminal import show, show_json


def operators(
    check: Annotated[
        str | None,
        typer.Option(
            metavar="SPEC",
            help="Test that an operator keeps the rules. Give its name, module:function or "
            "file.py:function.",
        ),
    ] = None,
    slot: Annotated[
        str | None,
        typer.Option(
            metavar="SLOT",
            help="Its role, such as mutate or mate; by default told from its arguments.",
        ),
    ] = None,
    problem: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Test it on this problem, and not on a built-in one."),
    ] = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """List the algorithms and operators, or test one of your own."""
    if check is None:
        _list(json=json)
        return
    verdict = eoqdeap.check_operator(check, slot, parse_settings(settings), problem)
    if json:
        show_json(asdict(verdict) | {"passed": verdict.passed})
    else:
        alike = " (or improve, which has the same rules)" * (not slot and verdict.slot == "mutate")
        show(f"{verdict.operator}, in the slot {verdict.slot}{alike}", "bold")
        for clause, breach in verdict.clauses.items():
            show(f"FAILED  {clause}: {breach}" if breach else f"ok      {clause}", indent=2)
        if verdict.caution:
            show(f"note    {verdict.caution}", indent=2)
    if not verdict.passed:
        guessed = "" if slot else f" of {verdict.slot}; if it is for another slot, give --slot"
        whole = "" if problem else ". If it is for a whole model, give --problem"
        raise eoqdeap.OperatorError(f"{verdict.operator} breaks the contract{guessed}{whole}")


def _list(*, json: bool) -> None:
    from eoqdeap.search.slots import SLOTS

    listings = eoqdeap.list_operators()
    if json:
        show_json(list(map(asdict, listings)))
        return
    for kind, alike in groupby(listings, key=lambda listing: listing.kind):
        show(f"{kind}: {SLOTS[kind]}" if kind in SLOTS else "presets", "bold underline")
        for listing in alike:
            show(listing.name, "bold", indent=2)
            defaults = ", ".join(f"{key}={value}" for key, value in listing.parameters.items())
            for text in filter(None, [listing.summary, defaults]):
                show(text, indent=6)
        show()


def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Write example files to start from. Existing files are kept."""
    for path, written in eoqdeap.init(folder).items():
        show(f"{'wrote' if written else 'kept '} {path}")
    there = "" if folder == Path() else f" in {folder}"
    show(f"Now try{there}:")
    show("eoqdeap solve prices.xlsx", indent=2)
    show("eoqdeap solve configs/wholesaler.toml --orders orders.xlsx", indent=2)
    show("eoqdeap run configs/quickstart.toml", indent=2)
