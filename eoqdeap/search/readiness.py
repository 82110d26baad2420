"""Work on one problem with as short a wait as may be."""

import threading
from collections.abc import Callable
from typing import TypeVar

from eoqdeap.core.compiling.interpreter import Interpreter
from eoqdeap.core.compiling.marks import was_compiled
from eoqdeap.core.jit import interpreting
from eoqdeap.errors import EoqdeapError
from eoqdeap.exact.solver import check_formulas
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem, lack_of_value
from eoqdeap.search.warm_up import compile_once, parts_to_prove
from eoqdeap.whole.advice import warn_of_lack

Result = TypeVar("Result")

MOST_INTERPRETED = 30  # products, whose proof takes a second or two that way
_interpreter = Interpreter(seconds=5)  # in all, so that a long sweep ends up compiled
_its_turn = threading.RLock()


def at_once(problem: AnyProblem, work: Callable[[], Result]) -> Result:
    """Do work that needs the proof's kernels. A small problem does not wait for the compiler."""
    small = (
        isinstance(problem, Problem)
        and len(problem.products) <= MOST_INTERPRETED
        and problem.is_plain
    )
    if small and _interpreter.seconds_left > 0 and not was_compiled("proof"):
        try:
            with _its_turn, interpreting(_interpreter):
                return work()
        except EoqdeapError:
            raise
        except Exception:  # too slow; or Python raised where compiled code gives an infinity
            _interpreter.seconds_left = 0
    compile_once(*parts_to_prove(problem))
    return work()


def check_values(problem: AnyProblem, name: str) -> None:
    """Where a formula has no value, the built-in model is refused, and a whole model warned of."""
    if isinstance(problem, Problem):
        check_formulas(problem)
    warn_of_lack(lack_of_value(problem), name)
