"""A study as the results section of a paper: LaTeX sources and their references."""

from eoqdeap.report.documents.contents import Contents, in_wholes
from eoqdeap.report.documents.latex_model import model_source
from eoqdeap.report.documents.latex_tables import LatexTable
from eoqdeap.report.documents.latex_text import prose
from eoqdeap.report.documents.page import latex
from eoqdeap.report.documents.references import Citation, Paragraph, cited
from eoqdeap.report.formats import fixed, listing, p_value

PAPER, SUPPLEMENT, REFERENCES = "paper.tex", "supplement.tex", "references.bib"
MODEL, METHODS = "model.tex", "methods.tex"
# Authors write in these, and may have files of their own by such names.
EDITABLE = (PAPER, SUPPLEMENT, MODEL, METHODS, REFERENCES)

# How the text points to each table and figure. A journal would print these, unless they are long.
BODY = {
    "tab:settings": "the algorithms' settings",
    "tab:overview": "each algorithm's results",
    "tab:indicators": "the quality of their fronts",
    "tab:rpd": "the RPD on each problem",
    "tab:wilcoxon": "the pairwise tests",
    "tab:anova": "the analysis of variance",
    "tab:tukey": "Tukey's intervals",
    "tab:best-plans": "best plans",
    "fig:fronts-1": "the fronts",
    "fig:attainment-1": "what the runs attain",
    "fig:hypervolume": "the hypervolume against effort",
    "fig:gap-by-evaluations": "convergence by evaluations",
    "fig:final-gaps": "the spread of the final gaps",
    "fig:gap-by-products": "how the gap changes with the number of products",
    "fig:mean-rpd": "the mean RPD",
    "fig:critical-difference": "the mean ranks",
}
SUBJECTS = BODY | {
    "tab:instances": "the problems",
    "tab:model": "the formulas as they were given",
    "tab:draws": "how the data were drawn",
    "tab:references": "the reference fronts",
    "tab:machine": "the machine and software",
    "tab:side-by-side": "the mean gaps",
    "tab:friedman": "Friedman's test",
    "tab:targets": "the target gaps that were reached",
    "tab:all-best-plans": "every best plan",
    "tab:verdicts": "the verdict in each group",
    "tab:t-tests": "the t-tests",
    "tab:run-tests": "the tests over each problem's runs",
    "tab:problems": "the results on each problem",
    "tab:indicators-by-problem": "the indicators on each problem",
    "fig:fronts-2": "the fronts of a further problem",
    "fig:attainment-2": "what the runs attain there",
    "fig:gap-by-seconds": "convergence by time",
    "fig:targets": "how many runs reach each target",
    "fig:seconds-by-products": "how the time changes with the number of products",
}
_TABLES, _FIGURES = ([k[4:] for k in SUBJECTS if k.startswith(kind)] for kind in ("tab", "fig"))
POSSIBLE_FILES = {
    *(f"tables/{key}{part}.tex" for key in _TABLES for part in ("", "-by-group")),
    *(f"figures/{key}.{form}" for key in _FIGURES for form in ("svg", "pdf", "tex")),
}


def paper_files(contents: Contents) -> dict[str, str]:
    """By their paths in the report's folder."""
    analysis = contents.analysis
    brief = [*contents.setup, *contents.main, *contents.best_plans, *contents.by_group[:1]]
    details = [*contents.by_group[1:], *contents.t_tests, *contents.run_tests, *contents.by_problem]
    tables = list(map(LatexTable, in_wholes(brief)))
    floats = [table for table in tables if not table.is_long]
    running = [table for table in tables if table.is_long] + list(
        map(LatexTable, in_wholes(details))
    )
    files = {f"tables/{t.key}.tex": t.source(floating=t in floats) for t in floats + running}
    for key, caption, *_ in contents.figures:
        files[f"figures/{key}.tex"] = latex("figure.tex", key=key, caption=caption)
    files[METHODS] = "\n\n".join(map(_paragraph, contents.methods)) + "\n"
    if citations := cited(contents.methods):
        files[REFERENCES] = "\n".join(citation.bibtex for citation in citations)
    if model := model_source(analysis.results.setup):
        files[MODEL] = model

    labels = [f"tab:{table.key}" for table in floats] + [
        f"fig:{its.key}" for its in contents.figures
    ]
    body = [label for label in labels if label in BODY]
    extra = [label for label in labels if label not in BODY]
    long = [f"tab:{table.key}" for table in running]
    setup = [label for label in body if label == "tab:settings"]
    shared = {"analysis": analysis, "pointers": _pointers, "file": _file}
    files[PAPER] = latex(
        PAPER, **shared, has_model=bool(model), cites=bool(citations), setup=setup,
        results=[label for label in body if label not in setup], extra=extra + long,
        friedman=_friedman(contents),
        names=[*analysis.samples.algorithms, *analysis.samples.groups],
    )  # fmt: skip
    files[SUPPLEMENT] = latex(SUPPLEMENT, **shared, floats=extra, running=long)
    return files


def _paragraph(paragraph: Paragraph) -> str:
    return "".join(
        rf"~\cite{{{piece.key}}}" if isinstance(piece, Citation) else prose(piece)
        for piece in paragraph
    )


def _file(label: str) -> str:
    return f"{'tables' if label.startswith('tab:') else 'figures'}/{label[4:]}.tex"


def _pointers(labels: list[str], supplement: bool = False) -> str:
    """As in: Table 1 gives this, Table 2 that and Table 3 the rest.

    The supplement's numbers are written out, so that the paper compiles without it.
    """
    sentences = []
    for kind, noun, verb in (("tab:", "Table", "gives"), ("fig:", "Figure", "shows")):
        numbers = {
            label: f"S{number}" if supplement else rf"\ref{{{label}}}"
            for number, label in enumerate((its for its in labels if its.startswith(kind)), 1)
        }
        told = [
            (numbers.pop(label), SUBJECTS[label]) for label in list(numbers) if label in SUBJECTS
        ]
        clauses = [f"{noun}~{n} {f'{verb} ' * (not at)}{what}" for at, (n, what) in enumerate(told)]
        sentences += [listing(clauses, len(clauses))] * bool(clauses)
        if rest := list(numbers.values()):
            sentences.append(f"Tables~{listing(rest)} repeat the statistics for each group")
    return " ".join(f"{sentence}." for sentence in sentences)


def _friedman(contents: Contents) -> str:
    ranking = contents.analysis.ranking
    if ranking.p is None:
        return ""
    freedom = len(ranking.mean_ranks) - 1
    return (
        rf"Friedman's test gives $\chi^2_{{{freedom}}}$~=~{fixed(ranking.statistic)}, with "
        f"p~=~{prose(p_value(ranking.p))}."
    )
