"""Tables as Markdown and LaTeX, in which names stay text."""

import re

from eoqdeap.report.tables import TextTable
from eoqdeap.text import visible

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a line break, these would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def markdown_text(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]|#~$]|^[-+]|(?<=^\d)\.", r"\\\g<0>", visible(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_table(table: TextTable) -> str:
    def line(cells: list[str]) -> str:
        # Inside a row nothing starts a list, so figures keep their signs and points.
        return f"| {' | '.join(markdown_text(' ' + cell)[1:] for cell in cells)} |"

    rule = (
        "".join("|---" if n < table.labels else "|---:" for n in range(len(table.headings))) + "|"
    )
    body = "\n".join([line(table.headings), rule, *map(line, table.rows)])
    return "\n\n".join(
        filter(None, [f"## {markdown_text(table.title)}", body, markdown_text(table.note)])
    )


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in visible(text))


def latex_table(table: TextTable) -> str:
    def line(cells: list[str]) -> str:
        return (
            " & ".join(re.sub(r"(^| )-(?=\d)", r"\1$-$", latex_text(cell)) for cell in cells)
            + r" \\"
        )

    columns = "l" * table.labels + "r" * (len(table.headings) - table.labels)
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,longtable}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{latex_text(f'{table.title}. {table.note}'.strip())}}} \\",
            *(
                part
                for end in ("first", "")
                for part in (r"\toprule", line(table.headings), r"\midrule", rf"\end{end}head")
            ),
            *map(line, table.rows),
            r"\bottomrule",
            r"\end{longtable}",
            "",
        ]
    )
