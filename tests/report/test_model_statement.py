"""The paper states the model that ran, and names algorithms and groups as their author does."""

import re
import shutil
from pathlib import Path

import pytest
from matplotlib.colors import to_hex

from eoqdeap import InputError, generate, run_experiment
from eoqdeap.report.documents.latex_math import Typesetter
from eoqdeap.report.figures.study import study_plots
from tests.problems import ROOT
from tests.report.latex import compiled, needs_latex

ENTRY = """@article{lin1973, author = {Lin, S. and Brian W. Kernighan}, year = 1973,
  title = {An effective {H}euristic}, journal = "Operations Research"}"""


def run(problems, **algorithms):
    keys = {"runs": 2, "stop": {"evaluations": 300}, "problems": problems}
    algorithms = algorithms or {"de": {"preset": "de"}}
    return run_experiment(keys | {"algorithms": algorithms}, "out", workers=1)


def text_of(name):
    return Path("out", name).read_text()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a - (b - c) + (d - e)", "a-(b-c)+d-e"),
        ("a * (b + c) / (2 * Q)", r"\frac{a(b+c)}{2Q_{i}}"),
        ("a / b / c", r"\frac{a}{b}/c"),
        ("-a ** 2 + (-a) ** 2", "{-}a^{2}+({-}a)^{2}"),
        ("(a ** b) ** c", "(a^{b})^{c}"),
        ("sum(Q + a) * 2", r"(\sum_{i=1}^{n}(Q_{i}+a))\cdot2"),
        ("alpha * c_h * unit_cost", r"\alphac_{h}\cdot\textit{unit\_cost}"),
        (
            "where(a, 1, 0) - b",
            r"(\begin{cases}1&\text{if}a\neq0\\{}0&\text{otherwise}\end{cases})-b",
        ),
        ("2 * 3 * 1e-7", r"2\cdot3\cdot10^{-7}"),
        ("a * (Q > b)", "a[b<Q_{i}]"),
        ("normal_cdf(-a) + normal_loss(2 * a)", r"\Phi({-}a)+\Psi(2a)"),
        ("normal_cdf_x + normal_loss", r"\textit{normal\_cdf\_x}+\textit{normal\_loss}"),
        ("ceil(a) + sqrt(b) * min(a, 1)", r"\lceila\rceil+\sqrt{b}\min(a,1)"),
    ],
)
def test_an_equation_means_what_its_formula_does(formula, expected):
    source = Typesetter({"Q"}, {}, "i", "n").formula(formula)
    layout = r"\\(?:bigg[lr]|math(?:open|close)|allowbreak|penalty2000|,|\*)|\s"
    assert re.sub(layout, "", source) == expected


def test_a_whole_model_is_stated_with_its_draws_and_is_not_the_articles():
    shutil.copy(ROOT / "configs" / "pricing.toml", ".")
    source = {
        "model": "pricing.toml",
        "generate": {"sizes": [2, 3]},
        "data": {"A": [100, 200], "c": {"from": 20, "to": 30}, "space": "c / 10"},
        "limits": {"shelves": "sum(space * Q) <= 80%"},
    }
    analysis = run([source], exact={"preset": "exact"})
    model = text_of("model.tex")
    for words in (r"\max", r"A_{i} \in [100, 200]", r"\dots", r"= \frac{c_{i}}{10}", r"80\% of"):
        assert words in model
    assert "Pasandideh" not in text_of("summary.md") and "generator" not in text_of("methods.tex")
    best = analysis.results.runs[0]
    assert f"profit {-best.cost:,.2f}, proven optimal" in text_of("tables/best-plans.tex")
    assert f"{best.plan['Q'][1]:.6g}" in text_of("tables/best-plans.tex")


def test_a_replaced_cost_is_stated_in_place_of_ours():
    run([{"generate": {"sizes": 2}, "costs": {"holding": "7 * stock * cycle"}}])
    assert "differs in its holding cost from" in text_of("methods.tex")
    assert "further cost" not in text_of("methods.tex")
    assert r"\textit{holding}_{i} = 7" in text_of("model.tex")
    assert "holding rate" not in text_of("model.tex")


def test_the_methods_count_the_draws_that_were_thrown_away():
    own = {"data": {"least": [1, 9000]}, "limits": {"big": "order >= least"}}
    analysis = run([{"generate": {"sizes": 1, "count": 2}, **own}])
    redraws = sum(its["redraws"] for its in analysis.results.setup["problems"].values())
    assert f"{redraws} draws of {redraws + 2} had no feasible plan" in text_of("methods.tex")


@needs_latex
@pytest.mark.parametrize(
    "names",
    [
        ["freight", "credit", "production"],
        ["carbon", "grocer", "warehouse"],
        ["common-cycle", "joint-replenishment", "vendor-buyer"],
        ["partial-backordering"],
    ],
    ids=lambda names: names[0],
)
def test_every_example_model_compiles(names):
    run([ROOT / "configs" / f"{name}.toml" for name in names])
    assert text_of("model.tex").count("A plan chooses") >= min(len(names), 2)
    compiled(Path("out"))


@needs_latex
def test_labels_and_references_reach_every_document_as_text():
    group = {"group": "s", "label": "Small & 100% new", "generate": {"sizes": 2}}
    analysis = run(
        [group, generate(3)],
        a={"preset": "de", "label": "My_DE $1", "description": r"It is \new <b>", "cite": ENTRY},
        b={"preset": "exact", "label": "Exact", "cite": "Ours {unpublished & 5% done"},
        c={"preset": "sa", "label": "SA", "cite": "mykey", "grid": {"init": ["random"]}},
    )
    assert {its.algorithm for its in analysis.performances} == {"a", "b", "c[init=random]"}
    assert "My_DE" not in text_of("results.csv")
    for words in ("My_DE $1 (Lin and Kernighan, 1973): It is", "&lt;b&gt;", "SA[init=random]"):
        assert words in text_of("report.html")
    assert r"Small \& 100\% new" in text_of("tables/instances.tex")
    assert ENTRY in text_of("references.bib") and r"\cite{mykey}" in text_of("methods.tex")
    compiled(Path("out"))
    run_experiment("out/resolved.toml", "again", workers=1)
    assert r"Small \& 100\% new" in Path("again/tables/instances.tex").read_text()


def test_a_new_label_repeats_no_run():
    before = run([generate(2)], de={"preset": "de"}).results.runs
    assert run([generate(2)], de={"preset": "de", "label": "DE"}).results.runs == before


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        ({"a": {"label": "b"}, "b": {}}, "'a' and 'b' would both be called 'b'"),
        ({"a": {"label": 3}}, "label: expected text"),
        ({"a": {"cite": "@book{x, title = {open}"}}, "one whole BibTeX entry"),
    ],
)
def test_a_bad_label_or_reference_is_refused(algorithms, message):
    with pytest.raises(InputError, match=message):
        run([generate(2)], **algorithms)


@pytest.mark.parametrize("others", [2, 5])
def test_an_algorithm_keeps_its_colour_and_marker_in_every_figure(others):
    algorithms = {f"de{n}": {"preset": "de", "population": 9 + n} for n in range(others)}
    analysis = run([generate(n) for n in (2, 3, 4)], **algorithms, best={"preset": "sa"})
    looks = []
    for plot in study_plots(analysis):
        lines = (line for axes in plot.figure.axes for line in axes.lines)
        marked = [line for line in lines if line.get_marker() in set("os^DvP")]
        looks.append({(to_hex(line.get_color()), line.get_marker()) for line in marked})
    assert len(looks) >= 7 and len(looks[0]) == others + 1
    assert all(its == looks[0] for its in looks)


def pricing(**keys):
    shutil.copy(ROOT / "configs" / "pricing.toml", ".")
    return {"model": "pricing.toml", "generate": {"sizes": [2]}} | keys


def test_groups_with_rules_of_their_own_are_not_stated_as_one():
    run([pricing(group=name, data={"A": ends}) for name, ends in (("a", [1, 2]), ("b", [70, 90]))])
    assert "rules for $A_{i}$ differ between the problems" in text_of("model.tex")
    assert "drawn uniformly" not in text_of("model.tex")


def test_products_that_are_only_repeated_are_not_called_random():
    run([pricing()])
    assert "random data" not in text_of("methods.tex") and "no draw" in text_of("methods.tex")


def test_a_key_that_is_drawn_once_has_no_index():
    data = {"holding_rate": [0.1, 0.3], "demand": {"from": 10, "to": 20, "shared": True}}
    run([{"generate": {"sizes": [2]}, "data": data}])
    assert r"$l \in [0.1, 0.3]$" in text_of("model.tex") and "D_{i}" not in text_of("model.tex")


def test_an_entry_is_mended_for_latex_and_its_key_is_its_own():
    entry = "@misc{a, title = {Stock & 5% more}, url = {http://example.org/?a&b}}"
    run([generate(2)], de={"preset": "de", "cite": entry})
    assert entry.replace("& 5%", r"\& 5\%") in text_of("references.bib")
    with pytest.raises(InputError, match="two different entries have the key 'a'"):
        run([generate(2)], de={"preset": "de", "cite": entry}, ga={"cite": "@misc{a, year = 1}"})
