"""What a report must be able to say of a study: its problems, machine and versions."""

import ast
import os
import platform
import re
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from eoqdeap.core.formulas.grammar import NUMERAL
from eoqdeap.exact.solver import default_gap
from eoqdeap.model.demand import fuzzy, law_of
from eoqdeap.model.problem import Problem
from eoqdeap.model.variants import PRODUCT_KEYS, SETTINGS, TIER_KEYS
from eoqdeap.problems import AnyProblem
from eoqdeap.search.code import Code
from eoqdeap.study.case import Case, Origin
from eoqdeap.study.experiment import Study
from eoqdeap.study.shares import share_in
from eoqdeap.text import count
from eoqdeap.version import fingerprint
from eoqdeap.whole.function import arguments_of
from eoqdeap.whole.model import WholeModel

LIBRARIES = (
    "deap", "scoop", "numpy", "numba", "llvmlite", "scipy", "matplotlib", "distributed", "optuna",
    "moocore",
)  # fmt: skip
AT_MOST = re.compile(rf"\s*(.*\S)\s*<=\s*({NUMERAL})\s*", re.DOTALL)
UNRECORDED = "a machine that was not recorded"


def facts(case: Case) -> dict[str, Any]:
    problem = case.problem
    common = {
        "products": len(problem.products),
        "generated": bool(case.origin),
        **(_of_origin(case.origin) if case.origin else {}),
        "baseline": case.baseline,
        "signs": [[its.name, its.sign] for its in problem.objectives],
    }
    if isinstance(problem, Problem):
        return common | _of_built_in(problem)
    return common | _of_whole_model(problem, case.function.label if case.function else "")


def _of_origin(origin: Origin) -> dict[str, Any]:
    draws = {
        name: draw.model_dump(by_alias=True, exclude_defaults=True)
        for name, draw in origin.draws.items()
        if not share_in(f"<= {draw.formula}")
    }
    return vars(origin) | {"draws": draws}


def _of_whole_model(model: WholeModel, function: str) -> dict[str, Any]:
    """Its `statement` has a row of kind, name and text for each part."""
    objective, shared = model.objective, model.layout.shared
    statement = [
        [
            "decision",
            name,
            domain.in_words
            + (", shared" if name in shared else ", for each product") * bool(model.products),
        ]
        for name, domain in model.decisions.items()
    ]
    statement += [
        ["function", function, f"Python code, of {', '.join(arguments_of(model))}"]
    ] * bool(function)
    statement += [["definition", name, text] for name, text in model.define.items()]
    statement += [[its.section, its.name, its.text] for its in model.objectives]
    statement += [["limit", name, text] for name, text in model.limits.items()]
    return {
        "limits": list(model.limits),
        "statement": statement,
        "proof_gap": default_gap(model),
        "maximised": objective.name * (objective.sign < 0),
        "data": _ends_of_data(model),
        "own": [*model.layout.each, *model.own_data],
        "domains": {
            name: its.model_dump(exclude_defaults=True) for name, its in model.decisions.items()
        },
    }


def _ends_of_data(problem: AnyProblem) -> dict[str, list[float]]:
    data: dict[str, list[float]] = {}
    for own in [product.data for product in problem.products] or [{}]:
        for name, value in {**problem.data, **own}.items():
            data.setdefault(name, []).append(value)
    return {name: [min(values), max(values)] for name, values in data.items()}


def _of_built_in(problem: Problem) -> dict[str, Any]:
    products, intervals = problem.at_intervals().products, problem.intervals
    kinds = {"fuzzy " * fuzzy.is_fuzzy(its) + law_of(its).__name__.lower() for its in products}
    features = {
        "periodic review": any(product.review_days and product.demand for product in products),
        "supplier costs": intervals,
        "chosen intervals": problem.choices,
    }
    return {
        "features": [feature for feature, present in features.items() if present],
        "intervals": sorted({days for allowed in intervals.values() for days in allowed}),
        "prices": sum(len(product.tiers) for product in problem.products),
        "demand": sorted(kinds),
        "limits": [limit.name for limit in problem.all_limits],
        "costs": list(problem.costs),
        "keys": _ends_of_keys(problem),
        "own": sorted({name for product in problem.products for name in product.data}),
        **_own_model(problem),
    }


def _ends_of_keys(problem: Problem) -> dict[str, list[float]]:
    """Of the built-in keys that have a value. A price list's are over all of its tiers."""
    products = problem.products
    tiers = [tier for product in products for tier in product.tiers]
    values = {key: [getattr(problem, key)] for key in SETTINGS}
    for key in PRODUCT_KEYS:
        values[key] = [getattr(its, key) for its in (tiers if key in TIER_KEYS else products)]
    values["holding_rate"] = list(map(problem.holding_rate_of, products))
    given = {key: [value for value in its if value is not None] for key, its in values.items()}
    return {key: [min(its), max(its)] for key, its in given.items() if its}


def _own_model(problem: Problem) -> dict[str, Any]:
    """Each formula with the amount of its limit, if it is one; and the ends of each datum."""
    formulas: list[list[object]] = [[name, text, None] for name, text in problem.costs.items()]
    formulas += [
        [name, found[1], float(found[2])]
        for name, text in problem.limits.items()
        if (found := AT_MOST.fullmatch(text))
    ]
    others = {name: text for name, text in problem.limits.items() if not AT_MOST.fullmatch(text)}
    data = _ends_of_data(problem) if problem.has_formulas else {}
    return {
        "formulas": formulas,
        "definitions": dict(problem.define),
        "other_limits": others,
        "objectives": [[its.section, its.name, its.text] for its in problem.objectives[1:]],
        "data": data,
    }


def machine(workers: int | None, *, cluster: bool) -> str:
    """Where runs are being made, to follow "on". Without `workers`, in this process."""
    if cluster:
        return "a Dask cluster, whose machines were not recorded"
    parts = [count(os.cpu_count() or 1, "logical core")]
    with suppress(AttributeError, ValueError, OSError):
        gibibytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
        parts.append(f"{gibibytes:,.0f} GiB of memory")
    processes = count(workers, "SCOOP worker") if workers else "one process"
    return f"{_processor()} ({', '.join(parts)}), with {processes}"


def versions(study: Study) -> dict[str, str]:
    found = {"eoqdeap": fingerprint(), "python": platform.python_version()}
    modules = _imported_by(study) - {*found, *LIBRARIES, *sys.stdlib_module_names}
    homes = metadata.packages_distributions() if modules else {}
    for library in (*LIBRARIES, *sorted(name for m in modules for name in homes.get(m, [m]))):
        for distribution in metadata.distributions(name=library):
            found.setdefault(library, distribution.version)
    return found | {"system": f"{platform.system()} {platform.machine()}"}


def _imported_by(study: Study) -> set[str]:
    """The packages that its plug-ins come from, or that their files name."""
    names = set()
    plug_ins: list[Code] = [o for a in study.algorithms for o in a.operators if not o.built_in]
    for operator in plug_ins + [case.function for case in study.cases if case.function]:
        if operator.source is None:
            names.add(str(getattr(operator.code, "__module__", "")))
        for node in ast.walk(ast.parse(operator.source or b"")):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module or "")
    return set(filter(str.isidentifier, (name.partition(".")[0] for name in names)))


def _processor() -> str:
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return " ".join(re.sub(r"\((R|TM)\)", "", named[1]).split())
    return f"{platform.processor() or platform.machine()} processor"
