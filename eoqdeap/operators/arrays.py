"""Many plans as one array, and the mark of the built-in operators that work on it.

With the mark, `select` is (scores, k) -> places, `mate` crosses (plans, partners, places) at those
places, and `mutate` and `improve` change (plans). `search/lowering.py` gives them DEAP's forms.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Plans: TypeAlias = NDArray[np.int64]  # m x 2 x n: the genes of m individuals
Places: TypeAlias = NDArray[np.intp]
Code = TypeVar("Code", bound=Callable[..., Any])


def on_arrays(code: Code) -> Code:
    code.on_arrays = True  # type: ignore[attr-defined]
    return code


def is_on_arrays(code: object) -> bool:
    return getattr(code, "on_arrays", None) is True
