"""A study as the results section of a paper: LaTeX sources and their references."""

import jinja2

from eoqdeap.report.documents.contents import Contents, in_wholes
from eoqdeap.report.documents.latex_tables import LatexTable
from eoqdeap.report.documents.latex_text import escaped, prose
from eoqdeap.report.documents.references import Citation, Paragraph, cited
from eoqdeap.report.figures.study_fronts import DRAWN
from eoqdeap.report.formats import fixed, listing, p_value

PAPER, METHODS, REFERENCES = "paper.tex", "methods.tex", "references.bib"

# How the text points to each table and figure.
SUBJECTS = {
    "tab:settings": "the algorithms' settings",
    "tab:instances": "the problems",
    "tab:model": "the additions to the model",
    "tab:references": "the reference fronts",
    "tab:machine": "the machine and software",
    "tab:overview": "each algorithm's results",
    "tab:indicators": "the quality of their fronts",
    "tab:side-by-side": "the algorithms side by side",
    "tab:wilcoxon": "the pairwise tests",
    "tab:friedman": "Friedman's test",
    "tab:targets": "the target gaps that were reached",
    "tab:verdicts": "the verdict in each group",
    "tab:t-tests": "the t-tests",
    "tab:problems": "the results on each problem",
    "tab:indicators-by-problem": "the indicators on each problem",
    **{f"fig:fronts-{n}": "the fronts" + " of a further problem" * (n > 1) for n in DRAWN},
    **{f"fig:attainment-{n}": "what the runs attain" + " there" * (n > 1) for n in DRAWN},
    "fig:hypervolume": "the hypervolume against effort",
    "fig:gap-by-evaluations": "convergence by evaluations",
    "fig:gap-by-seconds": "convergence by time",
    "fig:final-gaps": "the spread of the final gaps",
    "fig:targets": "how many runs reach each target",
    "fig:gap-by-products": "how the gap changes with the number of products",
    "fig:seconds-by-products": "how the time does",
    "fig:critical-difference": "the mean ranks",
}
_TABLES, _FIGURES = ([k[4:] for k in SUBJECTS if k.startswith(kind)] for kind in ("tab", "fig"))
POSSIBLE_FILES = {
    *(f"tables/{key}{part}.tex" for key in _TABLES for part in ("", "-by-group")),
    *(f"figures/{key}.{form}" for key in _FIGURES for form in ("svg", "pdf", "tex")),
}


def paper_files(contents: Contents) -> dict[str, str]:
    """By their paths in the report's folder."""
    analysis = contents.analysis
    setup, results, details = (
        list(map(LatexTable, in_wholes(tables)))
        for tables in (
            contents.setup,
            contents.main + contents.by_group[:1],
            contents.by_group[1:] + contents.t_tests + contents.by_problem,
        )
    )
    # Floats and tables that run over pages are kept apart, or they would be numbered out of order.
    appendix = [table for table in setup + results if table.is_long] + details
    files = {
        f"tables/{table.key}.tex": table.source(floating=table not in appendix)
        for table in setup + results + details
    }
    for key, caption, *_ in contents.figures:
        files[f"figures/{key}.tex"] = _render("figure.tex", key=key, caption=caption)
    files[METHODS] = "\n\n".join(map(_paragraph, contents.methods)) + "\n"
    citations = cited(contents.methods)
    if citations:
        files[REFERENCES] = "\n".join(citation.bibtex for citation in citations)

    by_group = [f"tab:{table.key}" for table in details if table.key.endswith("-by-group")]
    pointers = {
        "setup": _pointers([f"tab:{table.key}" for table in setup]),
        "results": _pointers([f"tab:{table.key}" for table in results]),
        "figures": _pointers([f"fig:{figure.key}" for figure in contents.figures]),
        "details": _pointers([f"tab:{table.key}" for table in details]),
        "groups": listing([rf"\ref{{{label}}}" for label in by_group]),
    }
    names = [*analysis.samples.algorithms, *analysis.samples.groups]
    files[PAPER] = _render(
        PAPER, analysis=analysis, pointers=pointers, friedman=_friedman(contents),
        setup=[table for table in setup if not table.is_long],
        results=[table for table in results if not table.is_long],
        appendix=appendix, figures=contents.figures, cites=bool(citations),
        names=names,
    )  # fmt: skip
    return files


def _render(template: str, **values: object) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("eoqdeap.report.documents"),
        undefined=jinja2.StrictUndefined,
        block_start_string="<%", block_end_string="%>",
        variable_start_string="<<", variable_end_string=">>",
        comment_start_string="<#", comment_end_string="#>",
        trim_blocks=True, keep_trailing_newline=True,
    )  # fmt: skip
    templates.filters |= {"escaped": escaped, "prose": prose}
    return templates.get_template(template).render(values)


def _paragraph(paragraph: Paragraph) -> str:
    return "".join(
        rf"~\cite{{{piece.key}}}" if isinstance(piece, Citation) else prose(piece)
        for piece in paragraph
    )


def _pointers(labels: list[str]) -> str:
    """As in: Table 1 gives this, Table 2 that and Table 3 the rest."""
    clauses: list[str] = []
    for label in (label for label in labels if label in SUBJECTS):
        noun, verb = ("Table", "gives") if label.startswith("tab:") else ("Figure", "shows")
        clauses.append(rf"{noun}~\ref{{{label}}} {f'{verb} ' * (not clauses)}{SUBJECTS[label]}")
    return listing(clauses, len(SUBJECTS)) + "." if clauses else ""


def _friedman(contents: Contents) -> str:
    ranking = contents.analysis.ranking
    if ranking.p is None:
        return ""
    freedom = len(ranking.mean_ranks) - 1
    return (
        rf"Friedman's test gives $\chi^2_{{{freedom}}}$~=~{fixed(ranking.statistic)}, with "
        f"p~=~{prose(p_value(ranking.p))}."
    )
