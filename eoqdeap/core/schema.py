"""The kinds of value that users' files hold, and the base of every validated object."""

import math
import numbers
import operator
from typing import Annotated, Any, NoReturn

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from eoqdeap import limits
from eoqdeap.errors import InputError
from eoqdeap.text import quote


class Schema(BaseModel):
    """Immutable, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Frozen(dict[str, Any]):
    """A table within a `Schema`, which like it can be hashed and cannot be changed."""

    def _refuse(self, *arguments: Any, **keys: Any) -> NoReturn:
        raise TypeError("a problem cannot be changed; `problem.replace` makes a new one")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


def _in_one_line(text: str) -> str:
    return " ".join(text.split())


def _within_limits(number: float) -> float:
    if limits.SMALLEST_NUMBER <= number <= limits.LARGEST_NUMBER:
        return number
    if abs(number) > limits.LARGEST_NUMBER:
        raise ValueError(f"expected at most the limit of {limits.LARGEST_NUMBER:g}")
    if 0 < abs(number) < limits.SMALLEST_NUMBER:
        raise ValueError(f"expected no number nearer to 0 than {limits.SMALLEST_NUMBER:g}")
    return number


def plain(value: Any) -> Any:
    """NumPy's scalars as Python's own, also inside lists and tables."""
    if isinstance(value, np.generic):
        return value.item()
    if type(value) not in (dict, list, tuple):
        return value
    items = list(value.values() if type(value) is dict else value)
    converted = list(map(plain, items))
    if all(map(operator.is_, items, converted)):
        return value  # the caller may be watching this very list
    return type(value)(zip(value, converted, strict=True) if type(value) is dict else converted)


def _as_integer(value: object) -> object:
    value = plain(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rounded(size: object) -> object:
    """The article's Taguchi levels for the population are fractions."""
    return math.floor(size + 0.5) if isinstance(size, float) and math.isfinite(size) else size


def _not_blank(name: str) -> str:
    if not name.strip():
        raise ValueError("expected a name that is not blank")
    return name


Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Number = Annotated[Finite, AfterValidator(_within_limits)]
NonNegative = Annotated[Finite, Field(ge=0), AfterValidator(_within_limits)]
Positive = Annotated[Finite, Field(gt=0), AfterValidator(_within_limits)]
Fraction = Annotated[Finite, Field(gt=0, le=1), AfterValidator(_within_limits)]
Share = Annotated[Finite, Field(ge=0, le=1), AfterValidator(_within_limits)]
Rate = Annotated[Finite, Field(ge=0, le=limits.LARGEST_NUMBER)]  # may come as near 0 as it likes
Probability = Annotated[Finite, Field(ge=0, le=1)]
Whole = Annotated[int, Field(strict=True, ge=0, le=limits.ORDER), BeforeValidator(_as_integer)]
Count = Annotated[int, Field(strict=True, ge=1, le=limits.ORDER), BeforeValidator(_as_integer)]
PopulationSize = Annotated[
    int, Field(strict=True, ge=2, le=limits.POPULATION), BeforeValidator(_rounded)
]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63), BeforeValidator(plain)]
Name = Annotated[str, Field(strict=True, max_length=limits.NAME_LENGTH), AfterValidator(_not_blank)]
Data = Annotated[dict[Name, Number], AfterValidator(lambda data: Frozen(sorted(data.items())))]
FormulaText = Annotated[str, Field(strict=True), AfterValidator(_in_one_line)]
Formulas = Annotated[dict[Name, FormulaText], AfterValidator(Frozen)]


FrontSize = Annotated[Count, Field(ge=2, le=limits.FRONT_POINTS)]


def checked_seed(seed: int) -> int:
    if not (isinstance(seed, numbers.Real) and 0 <= seed < 2**63 and seed == int(seed)):
        raise InputError(f"seed: expected a whole number from 0 to 2^63 - 1, got {quote(seed)}")
    return int(seed)
