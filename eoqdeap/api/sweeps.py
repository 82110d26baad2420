"""Solve a problem again and again, with one key at a time changed."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from eoqdeap import limits
from eoqdeap.api.planning import ProblemLike, opened, solve
from eoqdeap.api.solution import Solution
from eoqdeap.api.swept import Sensitivity, Sweep
from eoqdeap.errors import FormulaValueError, InfeasibleError, InputError, UndecidedError
from eoqdeap.files.validation import validate
from eoqdeap.model.problem import Problem
from eoqdeap.model.variants import Dial
from eoqdeap.problems import AnyProblem, has_front
from eoqdeap.text import quote
from eoqdeap.whole.variants import ModelDial

log = logging.getLogger(__name__)

LARGEST_BARE_FACTOR = 10


class Span(NamedTuple):
    """What one sweep is asked for."""

    key: str
    values: Sequence[float]
    factor: bool


def sweep(
    problem: ProblemLike, key: str, values: Sequence[float], *, factor: bool = False, **options: Any
) -> Sweep:
    """Solve the problem at each value of a key, a limit or a datum. `options` are `solve`'s.

    With `factor`, the values multiply what the problem has. So they do for any product's or
    supplier's key but a service target and a supplier's review_days, which are set on each.
    """
    return sweep_each(problem, [Span(key, values, factor)], options).sweeps[0]


def sensitivity(
    problem: ProblemLike,
    values: Mapping[str, Sequence[float]],
    *,
    factor: bool = False,
    **options: Any,
) -> Sensitivity:
    """A `sweep` of each key, while all the others stay as the problem has them."""
    if not values:
        raise InputError("expected at least one key to sweep")
    return sweep_each(problem, [Span(key, its, factor) for key, its in values.items()], options)


def sweep_each(
    problem: ProblemLike, spans: Sequence[Span], options: Mapping[str, Any], *, is_base: bool = True
) -> Sensitivity:
    """`is_base` says whether the problem as it stands is worth comparing with."""
    problem, inputs = opened(problem)
    if has_front(problem):
        raise InputError(
            "a sweep needs one objective; turn the others into limits, which can be swept too"
        )
    dials = [_dial(problem, span) for span in spans]
    for at, dial in enumerate(dials):
        if (dial.section, dial.name) in ((its.section, its.name) for its in dials[:at]):
            raise InputError(f"{quote(dial.name)} is swept twice; give each key one range")
    # Every variant is checked before the first is solved.
    variants: list[list[Any]] = [
        [validate(type(problem), dial.keys_at(float(value)), "sweep") for value in span.values]
        for span, dial in zip(spans, dials, strict=True)
    ]
    refusals: list[InfeasibleError] = []

    def solved(variant: AnyProblem, where: str) -> Solution | None:
        try:
            return solve(variant, **options)
        except InfeasibleError as error:
            refusals.append(error)
            if isinstance(error, UndecidedError):
                log.warning("%s: %s", where, error)
            return None
        except FormulaValueError as error:
            raise InputError(f"{where}: {error}") from None

    base = None
    if is_base:
        with suppress(InputError):  # the sweep may be what gives its formulas a value
            base = solved(problem, "as it stands")
    sweeps = []
    for (key, values, _), dial, each in zip(spans, dials, variants, strict=True):
        solutions = [
            base if base and variant == problem else solved(variant, f"at {key} = {value:g}")
            for value, variant in zip(values, each, strict=True)
        ]
        name = key if "." in key else dial.name
        sweeps.append(Sweep(name, list(map(float, values)), solutions, inputs, dial.factor, base))
    if not any(any(its.solutions) for its in sweeps):
        raise refusals[-1]
    return Sensitivity(sweeps)


def _dial(problem: AnyProblem, span: Span) -> Dial | ModelDial:
    key, values, factor = span
    dial = (
        Dial.of(problem, key, factor=factor)
        if isinstance(problem, Problem)
        else ModelDial.of(problem, key, factor=factor)
    )
    if not 1 <= len(values) <= limits.SWEEP_POINTS:
        raise InputError(f"a sweep takes from 1 value to the limit of {limits.SWEEP_POINTS:,}")
    if dial.factor and not factor and max(values) > LARGEST_BARE_FACTOR:
        owner = dial.section.removesuffix("s")
        raise InputError(
            f"a sweep of {dial.name} takes factors on each {owner}'s own, as in 80%:120%:5; "
            f"{max(values):g} looks like an amount"
        )
    return dial
