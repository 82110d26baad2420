from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.publish import publish_report
from eoqdeap.study.results import Results, Run
from tests.report.browser import needs_browser, opened
from tests.report.latex import PDFLATEX, compiled, needs_latex, typeset

NAMES = ["<script>alert(1)</script>", r"$\frac{$ & 100% {x}", "_a|b*[c](d)", "[1] ~^#", "x" * 90]
TITLE = "<img src=x> μ+λ 算法 Ångström ą 🙂"
NAMES += ["μ+λ Wałęsa Nguyễn 算法", *(f"variant-{number}" for number in range(1, 7))]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Twelve algorithms, some with awkward names, on 300 problems."""
    rng, runs = np.random.default_rng(1), []
    for problem in range(300):
        for place, name in enumerate(NAMES):
            costs = 100 * (1 + np.geomspace(0.1, 10 ** rng.normal(place / 3 - 7), 5))
            effort = np.geomspace(1, 1000, 5)
            trace = np.column_stack([effort, effort / 1000, costs])
            figures = {
                "lower_bound": 100,
                "evaluations": 1000,
                "seconds": 1 + rng.random(),
                "trace": trace,
            }
            runs.append(Run(f"<b>{problem}", name, costs[-1], group=f"<i>{problem % 2}", **figures))
    folder = tmp_path_factory.mktemp("report")
    publish_report(Analysis.of(Results(TITLE, runs), folder))
    return folder


@needs_browser
def test_the_page_stands_alone_fits_the_window_and_shows_names_as_text(report):
    with opened(report / "report.html") as page:
        assert page.inner_text("h1") == TITLE
        assert NAMES[0] in page.inner_text("#verdict")
        assert page.locator("#verdict").bounding_box()["y"] < 200
        assert page.locator("img").count() == 6
        assert page.evaluate("document.body.scrollHeight") < 9000
        page.get_by_text("Costs by problem: variant-6").click()
        assert page.get_by_role("cell", name="<b>299").is_visible()


@pytest.mark.slow
def test_names_stay_text_in_figures_and_markdown(report):
    figures = list((report / "figures").glob("*.svg"))
    assert len(figures) == 6
    for figure in figures:
        text = "".join("".join(ElementTree.parse(figure).getroot().itertext()).split())
        assert all(name.replace(" ", "") in text for name in NAMES[:4])
        assert figure.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    summary = (report / "summary.md").read_text()
    assert "<" not in summary
    assert r"| \_a\|b\*\[c\](d) |" in summary


@needs_latex
def test_the_paper_compiles_whatever_the_names(report):
    assert {"tab:side-by-side", "fig:critical-difference"} < compiled(report)


@needs_latex
def test_the_tables_need_only_booktabs_and_longtable(report):
    inputs = "".join(rf"\input{{{path}}}" for path in (report / "tables").glob("*.tex"))
    Path("mine.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}"
        rf"\begin{{document}}{inputs}\end{{document}}"
    )
    typeset([*PDFLATEX, "mine"], ".")
    assert inputs.count("input") == 16
