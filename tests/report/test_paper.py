"""The paper says what ran, and compiles."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from eoqdeap import generate, make_report, run_experiment
from eoqdeap.report.analysis import Analysis
from eoqdeap.report.documents.latex_text import figures, prose
from eoqdeap.report.documents.methods import methods
from eoqdeap.report.documents.paper import SUBJECTS
from eoqdeap.report.documents.references import as_text
from eoqdeap.report.tables.side_by_side import side_by_side
from eoqdeap.study.results import Results, Run
from tests.problems import ROOT
from tests.report.latex import compiled, needs_latex, pages

STUDY = {
    "name": "Lot sizes & more",
    "seed": 4,
    "runs": 2,
    "stop": {"evaluations": 400, "gap": 1e-4},
    "problems": [
        {"group": "small", "generate": {"products": [2, 3], "count": 3}},
        {"group": "large", "generate": {"products": 9, "count": 3, "kind": "decay"}},
        generate(4),
    ],
    "algorithms": {"exact": {"preset": "exact"}, "de": {"preset": "de"}, "ga": {"population": 17}},
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return run_experiment(STUDY, tmp_path_factory.mktemp("study"), workers=1)


@needs_latex
def test_the_paper_has_every_table_and_figure_with_a_label_that_the_text_cites(study):
    labels = compiled(study.folder)
    made = [*study.folder.glob("tables/*.tex"), *study.folder.glob("figures/*.pdf")]
    assert labels == {f"{path.parent.name[:3]}:{path.stem}" for path in made}
    assert {"fig:gap-by-products", "fig:seconds-by-products", "tab:wilcoxon-by-group"} < labels
    paper, supplement = (
        (study.folder / f"{name}.tex").read_text() for name in ("paper", "supplement")
    )
    assert set(re.findall(r"\\ref\{(.+?)\}", paper + supplement)) == labels
    assert pages(study.folder / "paper") <= 6
    # The paper gives the supplement's numbers without asking LaTeX.
    numbers = re.findall(
        r"newlabel\{(.+?)\}\{\{(S\d+)", (study.folder / "supplement.aux").read_text()
    )
    for label, number in numbers:
        assert re.search(rf"{number}( gives| shows)? {SUBJECTS.get(label, '')}|{number},", paper)
    assert len(numbers) > 10


def test_the_methods_and_the_setup_are_those_that_ran(study):
    summary = (study.folder / "summary.md").read_text()
    for words in (
        "3 algorithms on 7 problems of 2 to 9 products, in 2 groups, with 2 runs",
        "6 problems came from the seeded random generator",
        "other kinds of demand",
        "after 400 evaluations or at a gap of 0.0001, whichever came first",
        "seed (4)",
        "Holm's correction (1979) for 3 pairs",
        "with one process",
        "a genetic algorithm selects parents",
        "Lagrangian relaxation",
        "population = 17",
        "| random-large-01 | large | decaying",
    ):
        assert words in summary
    references = (study.folder / "references.bib").read_text()
    assert "storn1997" in references and "kirkpatrick" not in references and references.isascii()


def test_the_methods_name_no_test_that_was_not_made():
    runs = [Run("p", "a", 1.0), Run("p", "b", 2.0)]
    text = " ".join(map(as_text, methods(Analysis.of(Results("table", runs), Path()))))
    assert "came from a table" in text
    assert not re.search("signed-rank|Friedman|t-test|proved|DEAP", text)


def test_the_methods_of_an_unfinished_study_tell_only_of_what_has_run(study):
    runs = [run for run in study.results.runs if run.algorithm == "ga"]
    results = replace(study.results, runs=runs, pending=28)
    text = " ".join(map(as_text, methods(Analysis.of(results, Path()))))
    assert "lacks 28 runs" in text and not re.search("differential|The exact solver", text)


def test_a_name_is_not_typeset_as_a_number():
    text = prose("tol 1e-03 has a gap of 2.5e-04.", ["tol 1e-03"])
    assert text == r"tol 1e-03 has a gap of $2.5\times10^{-4}$."


def test_the_machine_is_the_one_that_made_the_runs(study):
    shutil.copytree(study.folder, "out")
    [machine] = run_experiment(STUDY, "out", workers=2).results.setup["machines"]
    assert machine.endswith("one process")


def test_a_folder_of_format_1_gets_its_settings_and_no_invented_machine():
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "run", "run")
    make_report("run")
    assert "keep.py:keep" in Path("run/tables/settings.tex").read_text()
    assert "Machine &" not in Path("run/tables/machine.tex").read_text()


def test_an_authors_own_words_are_never_overwritten(write, caplog):
    write("references.bib", "@book{mine}")
    table = "problem,a,b\np,1,2\nq,3,5\n"
    make_report(write("costs.csv", table), ".")
    edited = Path("methods.tex").read_text() + "My words."
    write("methods.tex", edited)
    make_report(write("costs.csv", table + "r,6,9\n"), ".")
    assert Path("references.bib").read_text() == "@book{mine}"
    assert Path("methods.tex").read_text() == edited
    assert "3 problems" in Path("methods.new.tex").read_text()
    assert "with 3 problems" in Path("paper.tex").read_text()
    assert "methods.new.tex" in caplog.text
    write("methods.new.tex", edited)
    make_report("costs.csv", ".")
    assert Path("methods.new.tex").read_text() == edited


def test_the_best_mean_of_each_problem_is_bold_with_its_ties():
    costs = {"p": [(10, 30), (19, 19), (25, None)], "q": [(5, 5), (6, 6), (5, 5 + 1e-12)]}
    runs = [
        Run(problem, name, cost, status="failed" if cost is None else "ok")
        for problem, each in costs.items()
        for name, pair in zip("abc", each, strict=True)
        for cost in pair
    ]
    table = side_by_side(Analysis.of(Results("table", runs), Path()))
    bold = {(table.rows[row][0], table.headings[column]) for row, column in table.bold if row < 2}
    assert bold == {("p", "b"), ("q", "a"), ("q", "c")}
    assert table.rows[0][table.headings.index("c")] == "6.0e-01 (1/2)"


def test_negative_powers_are_set_like_the_others():
    assert figures("-5.76e-04 to -6.2e-05") == "$-$5.76e$-$4 to $-$6.2e$-$5"
