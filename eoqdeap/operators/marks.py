"""Marks that tell a run how to call a built-in operator."""

from collections.abc import Callable
from typing import Any, TypeVar

Code = TypeVar("Code", bound=Callable[..., Any])


def on_arrays(code: Code) -> Code:
    """It takes many plans at once. `search/adapters.py` gives it DEAP's form.

    `select` and `survive` are then (scores, k) -> places, `mate` crosses (plans, partners, places)
    at those places, and `mutate` and `improve` change (plans). With several objectives, each plan
    has a row of scores.
    """
    code.on_arrays = True  # type: ignore[attr-defined]
    return code


def is_on_arrays(code: object) -> bool:
    return getattr(code, "on_arrays", None) is True


def by_standing(code: Code) -> Code:
    """To `survive`, it puts the best plan first; to `select`, it needs only their order.

    Together, that spares ranking each generation twice.
    """
    code.by_standing = True  # type: ignore[attr-defined]
    return code


def needs_one_objective(code: Code) -> Code:
    code.needs_objectives = "one"  # type: ignore[attr-defined]
    return code


def needs_several_objectives(code: Code) -> Code:
    code.needs_objectives = "several"  # type: ignore[attr-defined]
    return code


def needs_built_in(code: Code) -> Code:
    """It knows about orders or price breaks, and is refused on any other model."""
    code.needs_built_in = True  # type: ignore[attr-defined]
    return code
