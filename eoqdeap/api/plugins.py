"""Operators: list them, check one, or take them into DEAP as a toolbox."""

import ast
import inspect
import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from deap import base

from eoqdeap.api.planning import AlgorithmLike, ProblemLike, opened, resolve_algorithm
from eoqdeap.api.solution import PathLike
from eoqdeap.core.schema import checked_seed, plain
from eoqdeap.errors import InputError
from eoqdeap.files.disk import read_bytes
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.problems import has_front
from eoqdeap.search.config import PRESETS
from eoqdeap.search.contract import Verdict, check_contract
from eoqdeap.search.operator import Operator
from eoqdeap.search.readiness import check_values
from eoqdeap.search.registry import BUILT_IN, registered
from eoqdeap.search.seeding import IndividualSeeding
from eoqdeap.search.signatures import guess_slot
from eoqdeap.search.slots import INJECTED, SLOTS, slot_for
from eoqdeap.search.toolbox import Parts, fill_toolbox
from eoqdeap.search.warm_up import compile_once, parts_to_search
from eoqdeap.text import quote, suggest

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Listing:
    """A preset or an operator, with the default of each parameter as text."""

    kind: str  # "preset", or a slot
    name: str
    summary: str
    parameters: dict[str, str]


def make_toolbox(
    problem: ProblemLike,
    algorithm: AlgorithmLike | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 1,
) -> base.Toolbox:
    """A DEAP toolbox with individual, population, evaluate, select, mate, mutate and update.

    The algorithm is `ga` by default, or `nsga2` with several objectives.
    """
    problem, seed = opened(problem)[0], checked_seed(seed)
    several = has_front(problem)
    chosen = resolve_algorithm(
        algorithm or ("nsga2" if several else "ga"), parameters, several=several
    )
    if chosen.exact:
        raise InputError("exact is no metaheuristic, and has no toolbox")
    check_values(problem, "the model")
    parts = Parts(problem, chosen, seed, Evaluator(problem))
    return fill_toolbox(parts, IndividualSeeding(parts, seed))


def check_operator(
    use: str | Callable[..., Any],
    slot: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    problem: "ProblemLike | None" = None,
) -> Verdict:
    """Run the contract on an operator. Without `slot`, its signature decides.

    It is tried on `problem`, or else on problems of the built-in model.
    """
    if slot is not None and slot not in SLOTS:
        raise InputError(f"{quote(slot)} is no slot; {suggest(slot, SLOTS)}")
    operator = _placed(use, slot, parameters or {}).checked()
    own = [] if problem is None else [opened(problem)[0]]
    compile_once(*parts_to_search(*own) or ["search", "local-search"])
    return check_contract(operator, own)


def list_operators(folder: PathLike = "operators") -> list[Listing]:
    """The presets, every registered operator, and the plug-ins in a folder."""
    listings = list(map(_preset, PRESETS))
    for name in registered():
        try:
            operator = _placed(name, None, {})
            defaults = {
                key: "required" if parameter.default is parameter.empty else repr(parameter.default)
                for key, parameter in operator.tunable.items()
            }
            listings.append(
                Listing(operator.slot, name, _summary(inspect.getdoc(operator.code)), defaults)
            )
        except InputError as error:
            log.warning("operator %s: %s", quote(name), error)
    for path in sorted(Path(folder).glob("[!_]*.py")):
        try:
            listings += _in_file(path)
        except (SyntaxError, ValueError, RecursionError) as error:
            log.warning("%s: %s", path, error)
    return sorted(listings, key=lambda listing: ["preset", *SLOTS].index(listing.kind))


def _placed(use: object, slot: str | None, parameters: Mapping[str, Any]) -> Operator:
    code = Operator.named("", use, Path()).code
    slot = slot or (BUILT_IN[use][0] if use in BUILT_IN else guess_slot(code, parameters))
    return Operator.named(slot, use, Path()).updated(plain(dict(parameters)))


def _preset(name: str) -> Listing:
    algorithm = resolve_algorithm(name, None)
    parameters = {} if algorithm.exact else {key: str(value) for key, value in algorithm.breeding}
    for slot, operators in algorithm.filled_slots.items():
        parameters[slot] = " + ".join(operator.label for operator in operators) or "[]"
        for operator in operators:
            parameters |= {
                f"{slot}.{key}": str(value) for key, value in operator.parameters.items()
            }
    in_use = set() if algorithm.exact else algorithm.keys_in_use
    parameters = {key: text for key, text in parameters.items() if key.split(".")[0] in in_use}
    return Listing("preset", name, _summary(PRESETS[name].read_text().lstrip("# ")), parameters)


def _in_file(path: Path) -> Iterator[Listing]:
    """A file's operators, read from its syntax: a listing must not run anyone's code."""
    for node in ast.parse(read_bytes(path)).body:
        if not isinstance(node, ast.FunctionDef | ast.ClassDef) or node.name.startswith("_"):
            continue
        functions = {
            one.name: one.args for one in ast.walk(node) if isinstance(one, ast.FunctionDef)
        }
        if (
            called := functions.get("__call__" if isinstance(node, ast.ClassDef) else node.name)
        ) is None:
            continue
        defaults = {}
        for arguments in filter(None, (functions.get("__init__"), called)):
            names = (
                arguments.args[len(arguments.args) - len(arguments.defaults) :]
                + arguments.kwonlyargs
            )
            for name, default in zip(
                names, [*arguments.defaults, *arguments.kw_defaults], strict=True
            ):
                if name.arg not in INJECTED:
                    defaults[name.arg] = ast.unparse(default) if default else "required"
        taken = [one.arg for one in called.args if one.arg not in ("self", *INJECTED, *defaults)]
        taken += ["toolbox"] * bool(defaults.pop("toolbox", None))
        slot = slot_for(taken, ast.unparse(node))
        yield Listing(slot, f"{path}:{node.name}", _summary(ast.get_docstring(node)), defaults)


def _summary(docstring: str | None) -> str:
    return (docstring or "").partition("\n")[0]
