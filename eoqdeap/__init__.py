"""Proven optima and pluggable metaheuristics for the multi-product EOQ problem.

The names in `__all__` are the public API; docs/api.md describes them. They load on first use,
so that `eoqdeap --help` imports no NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eoqdeap.errors import EoqdeapError, InfeasibleError, InputError, OperatorError
from eoqdeap.version import __version__

if TYPE_CHECKING:
    from eoqdeap.api.front import Front
    from eoqdeap.api.planning import load_problem, save_problem, solve
    from eoqdeap.api.plugins import check_operator, list_operators, make_toolbox
    from eoqdeap.api.pricing import cost
    from eoqdeap.api.replays import replay
    from eoqdeap.api.solution import Solution
    from eoqdeap.api.starter import init
    from eoqdeap.api.studies import make_report, read_runs, run_experiment, tune
    from eoqdeap.api.sweeps import sensitivity, sweep
    from eoqdeap.model.keys import Tier
    from eoqdeap.model.plan import Plan
    from eoqdeap.model.problem import Problem
    from eoqdeap.model.product import Product
    from eoqdeap.model.suppliers import Supplier
    from eoqdeap.operators.evaluator import Evaluator
    from eoqdeap.operators.individual import Individual
    from eoqdeap.search.driver import Generation
    from eoqdeap.study.generating import generate
    from eoqdeap.whole.model import WholeModel

__all__ = [
    "EoqdeapError", "Evaluator", "Front", "Generation", "Individual", "InfeasibleError",
    "InputError", "OperatorError", "Plan", "Problem", "Product", "Solution", "Supplier",
    "Tier",
    "WholeModel", "__version__",
    "check_operator", "cost", "generate", "init", "list_operators", "load_problem", "make_report",
    "make_toolbox", "read_runs", "replay", "run_experiment", "save_problem", "sensitivity",
    "solve", "sweep", "tune",
]  # fmt: skip

_HOMES = {
    "api.front": ("Front",),
    "api.planning": ("load_problem", "save_problem", "solve"),
    "api.plugins": ("check_operator", "list_operators", "make_toolbox"),
    "api.pricing": ("cost",),
    "api.replays": ("replay",),
    "api.solution": ("Solution",),
    "api.starter": ("init",),
    "api.studies": ("make_report", "read_runs", "run_experiment", "tune"),
    "api.sweeps": ("sensitivity", "sweep"),
    "model.plan": ("Plan",),
    "model.keys": ("Tier",),
    "model.problem": ("Problem",),
    "model.product": ("Product",),
    "model.suppliers": ("Supplier",),
    "whole.model": ("WholeModel",),
    "operators.evaluator": ("Evaluator",),
    "operators.individual": ("Individual",),
    "search.driver": ("Generation",),
    "study.generating": ("generate",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"eoqdeap.{module}"), name)
    raise AttributeError(f"module 'eoqdeap' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
