"""Tables of what was run, on what, and where."""

from collections.abc import Mapping
from typing import Any

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.formats import MISSING, fixed, span
from eoqdeap.report.statement import Part, Statement, statements
from eoqdeap.report.tables.fronts import references
from eoqdeap.report.tables.table import TextTable
from eoqdeap.search.algorithm import About
from eoqdeap.text import figure, some

SPELLINGS = {
    "python": "Python", "deap": "DEAP", "scoop": "SCOOP", "numpy": "NumPy", "numba": "Numba",
    "scipy": "SciPy", "matplotlib": "Matplotlib", "distributed": "Dask", "optuna": "Optuna",
    "system": "System",
}  # fmt: skip


def settings(analysis: Analysis) -> TextTable:
    configs = analysis.results.setup.get("algorithms", {})
    rows = [[name, _settings(config)] for name, config in configs.items()]
    note = "Every setting that the algorithm's loop uses, defaults included."
    return TextTable("settings", "Algorithms", ["Algorithm", "Settings"], rows, note, labels=2)


def _settings(config: Mapping[str, Any]) -> str:
    if config.get("preset") == "exact":
        return "the exact solver, which has none"
    keys = sorted(
        (key for key in config if key not in About.model_fields), key=lambda key: key != "loop"
    )
    return "; ".join(f"{key} = {_spelt(config[key])}" for key in keys)


def _spelt(value: Any) -> str:
    if isinstance(value, list):
        return " + ".join(map(_spelt, value)) or "none"
    if not (isinstance(value, Mapping) and "use" in value):
        return str(value)
    parameters = ", ".join(f"{key} = {item}" for key, item in value.items() if key != "use")
    return str(value["use"]).rpartition("/")[2] + f" ({parameters})" * bool(parameters)


def problems(analysis: Analysis) -> TextTable:
    samples, facts = analysis.samples, analysis.results.setup.get("problems", {})
    base = analysis.reference.removeprefix("the ").capitalize().replace("plan", samples.measured)
    rows, fronts = [], analysis.results.fronts  # which have a table of their own
    for name in samples.problems:
        known = facts.get(name, {})
        words = [", ".join(known.get(key, ())) for key in ("demand", "limits", "costs")]
        numbers = [fixed(samples.sizes.get(name), 0), fixed(known.get("prices"), 0)]
        cells = [
            name,
            samples.group_of[name],
            *words,
            *numbers,
            ""
            if fronts
            else fixed(samples.as_meant(name, samples.reference.get(name)), samples.decimals),
        ]
        rows.append([cell or MISSING for cell in cells])
    headings = ["Problem", "Group", "Demand", "Limits", "Own costs", "Products", "Prices", base]
    kept = [n for n in range(len(headings)) if not n or any(row[n] != MISSING for row in rows)]
    notes = {
        "Prices counts the lines of all products' price lists.": headings.index("Prices") in kept,
        f"The optimum is given as its proven bound, to within {samples.proof_gap:g}.": (
            samples.proven and not fronts
        ),
    }
    return TextTable(
        "instances",
        "Problems",
        [headings[n] for n in kept],
        [[row[n] for n in kept] for row in rows],
        " ".join(note for note, applies in notes.items() if applies),
        labels=sum(n < headings.index("Products") for n in kept),
    )


def own_model(analysis: Analysis) -> TextTable:
    models, stating = statements(analysis.results.setup), dict[Part, list[str]]()
    for model in models:
        amounts = model.ends("amounts")
        for kind, name, text in model.parts:
            stated = text
            if kind == "limit" and name in amounts:
                sense = "at most" if text.endswith("<=") else "at least"
                stated = f"{text[:-2].strip()} {sense} {span(amounts[name])}"
            stating.setdefault(Part(kind, name, stated), []).extend(model.problems)
        for name, ends in model.ends("data").items():
            stating.setdefault(Part("datum", name, span(ends)), []).extend(model.problems)
    rows = [
        [kind, name, text + _among(those, models)] for (kind, name, text), those in stating.items()
    ]
    note = "A cost is for one product and one order cycle. " * any(row[0] == "cost" for row in rows)
    note += "Ranges are over products and problems."
    title = "The model" if any(model.is_whole for model in models) else "Additions to the model"
    return TextTable("model", title, ["Kind", "Name", "Is"], rows, note, labels=3)


def draws(analysis: Analysis) -> TextTable:
    models, drawing = statements(analysis.results.setup), dict[tuple[str, str], list[str]]()
    for problem, facts in analysis.results.setup.get("problems", {}).items():
        for name, draw in facts.get("draws", {}).items():
            drawing.setdefault((name, _drawn(draw)), []).append(problem)
        for name, share in facts.get("shares", {}).items():
            dropped = "this limit" if len(facts["shares"]) == 1 else "the limits given as shares"
            without = dropped if "statement" in facts else "any limits"
            rule = f"{figure(share)}% of what the best plan uses without {without}"
            drawing.setdefault((name, rule), []).append(problem)
    rows = [[name, rule + _among(those, models)] for (name, rule), those in drawing.items()]
    return TextTable("draws", "How the data were drawn", ["Name", "Is"], rows, labels=2)


def _drawn(draw: Mapping[str, Any]) -> str:
    if values := draw.get("values"):
        return "one of " * (len(values) > 1) + some(map(figure, values), 12)
    if "formula" in draw:
        return str(draw["formula"])
    steps = f"in steps of {figure(draw['step'])}" if "step" in draw else "in whole numbers"
    return f"uniform from {span((draw['from'], draw['to']))}" + f", {steps}" * ("real" not in draw)


def _among(problems: list[str], models: list[Statement]) -> str:
    every = sum(len(model.problems) for model in models)
    return f" (in {some(problems, 3)})" * (len(problems) < every)


def machine(analysis: Analysis) -> TextTable:
    setup = analysis.results.setup
    rows = [["Machine", each] for each in setup.get("machines", ())]
    rows += [[SPELLINGS.get(name, name), used] for name, used in setup.get("versions", {}).items()]
    note = "As installed. After eoqdeap's version stands a hash of its code."
    return TextTable("machine", "Machine and software", ["Part", "Used"], rows, note, labels=2)


def setup_tables(analysis: Analysis) -> list[TextTable]:
    tables = [
        settings(analysis),
        problems(analysis),
        own_model(analysis),
        draws(analysis),
        references(analysis),
        machine(analysis),
    ]
    return [table for table in tables if table.rows]
