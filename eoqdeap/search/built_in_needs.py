"""Tell when a plug-in needs the built-in model, so that another model refuses it by name."""

import inspect
import re
from collections.abc import Callable
from typing import Any

from eoqdeap.errors import OperatorError
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.search.signatures import bare
from eoqdeap.whole.keys import Item
from eoqdeap.whole.model import WholeModel

_CALLS = re.compile(
    r"\bproblem\.orders\(|\bevaluator\.(column|uses|best_backorder)\(|\.m(in|ax)_backorder\("
)
_COUNTERPARTS: dict[type, Any] = {WholeModel: Problem, Item: Product, Evaluator: Evaluator}


def uses_built_in(code: Callable[..., Any]) -> bool:
    try:
        return bool(_CALLS.search(inspect.getsource(bare(code))))
    except (OSError, TypeError):
        return False


def refusal(slot: str, label: str, problem_name: str = "the problem") -> str:
    return f"{slot}: {label} needs the built-in model, but {problem_name} has its own decisions"


def on_whole_model(function: Callable[..., Any], slot: str, label: str, *arguments: Any) -> Any:
    """Call a plug-in whose code did not show its need beforehand."""
    try:
        return function(*arguments)
    except AttributeError as error:
        other = _COUNTERPARTS.get(type(error.obj))
        if other and error.name in (*dir(other), *getattr(other, "model_fields", ())):
            raise OperatorError(f"{refusal(slot, label)}: it asks for {error.name!r}") from None
        raise
