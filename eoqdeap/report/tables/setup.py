"""Tables of what was run, on what, and where."""

from collections.abc import Mapping
from typing import Any

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.formats import MISSING, fixed
from eoqdeap.report.tables.fronts import references
from eoqdeap.report.tables.table import TextTable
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
    keys = sorted(config, key=lambda key: key != "loop")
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
    return TextTable(
        "instances",
        "Problems",
        [headings[n] for n in kept],
        [[row[n] for n in kept] for row in rows],
        "Prices counts the lines of all products' price lists."
        * (headings.index("Prices") in kept),
        labels=sum(n < headings.index("Products") for n in kept),
    )


def own_model(analysis: Analysis) -> TextTable:
    amounts: dict[tuple[str, str, str], list[float]] = {}
    problems = analysis.results.setup.get("problems", {})
    stating: dict[tuple[str, str, str], list[str]] = {}
    for problem, facts in problems.items():
        for kind, name, text in facts.get("statement", ()):
            stating.setdefault((kind, name, text), []).append(problem)
        for name, text in facts.get("definitions", {}).items():
            amounts.setdefault(("definition", name, text), [])
        for name, text, amount in facts.get("formulas", ()):
            key = ("cost", name, text) if amount is None else ("limit", name, f"{text} at most")
            amounts.setdefault(key, []).extend([] if amount is None else [amount])
        for name, text in facts.get("other_limits", {}).items():
            amounts.setdefault(("limit", name, text), [])
        for section, name, text in facts.get("objectives", ()):
            amounts.setdefault((section, name, text), [])
        for name, ends in facts.get("data", {}).items():
            amounts.setdefault(("datum", name, ""), []).extend(ends)
    rows = [
        [kind, name, f"{text} {_ends(numbers)}".strip()]
        for (kind, name, text), numbers in amounts.items()
    ]
    stated = [
        [kind, name, text + f" (in {some(those, 3)})" * (len(those) < len(problems))]
        for (kind, name, text), those in stating.items()
    ]
    note = "A cost is for one product and one order cycle. " * any(row[0] == "cost" for row in rows)
    note += "Ranges are over products and problems."
    title = "The model" if stated else "Additions to the model"
    return TextTable("model", title, ["Kind", "Name", "Is"], stated + rows, note, labels=3)


def _ends(numbers: list[float]) -> str:
    return " to ".join(map(figure, sorted({min(numbers), max(numbers)}))) if numbers else ""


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
        references(analysis),
        machine(analysis),
    ]
    return [table for table in tables if table.rows]
