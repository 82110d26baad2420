"""Help that stays short as flags grow: the less usual ones are only named."""

import textwrap
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

ONLY_NAMED = ("Fill in", "Reading", "Your own")  # how the headings of those flags start
IN_FULL = "eoqdeap.help_in_full"


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        parameters = self.get_params(ctx)
        arguments = [each for each in parameters if each.param_type_name == "argument"]
        words = (str(each.metavar) for each in arguments)
        formatter.write_usage(ctx.command_path, " ".join([*words, "[OPTIONS]"]))
        formatter.write_paragraph()
        formatter.write_text(self.help or "")
        sections: dict[str, list[Any]] = {}
        for each in parameters:
            heading = getattr(each, "rich_help_panel", None) or "Options"
            if getattr(each, "help", None):
                sections.setdefault("Arguments" if each in arguments else heading, []).append(each)
        for heading, members in sections.items():
            with formatter.section(heading):
                if heading.startswith(ONLY_NAMED) and not ctx.meta.get(IN_FULL):
                    flags = " ".join(each.opts[0] for each in members)
                    for line in textwrap.wrap(flags, formatter.width - 2, break_on_hyphens=False):
                        formatter.write(f"  {line}\n")
                else:
                    formatter.write_dl([(_spelling(each), each.help) for each in members], 25)


def _spelling(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    return f"{parameter.opts[0]} {parameter.metavar or ''}".strip()


def _show_in_full(ctx: typer.Context, wanted: bool) -> None:
    if wanted:
        ctx.meta[IN_FULL] = True
        print(ctx.get_help())
        raise typer.Exit


HelpAll = Annotated[
    bool,
    typer.Option("--help-all", callback=_show_in_full, is_eager=True, help="Explain every flag."),
]
