"""The values that each decision may take, with the formulas of its bounds worked out."""

import numpy as np
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.core.arrays import Floats
from eoqdeap.core.decisions import Decision
from eoqdeap.core.tolerance import FORGIVEN
from eoqdeap.text import figure, quote
from eoqdeap.whole.program import Program


class EmptyDomainError(ValueError):
    """The data leave a decision no value."""


def decisions_of(program: Program) -> dict[str, Decision]:
    """In the order of a plan's vector. A ValueError says which one allows no value."""
    layout = program.model.layout
    return {name: _decision(program, name) for name in (*layout.each, *layout.shared)}


def _decision(program: Program, name: str) -> Decision:
    model = program.model
    domain, layout = model.decisions[name], model.layout
    shared = name in layout.shared
    ones = np.ones(1 if shared else layout.size)
    if values := domain.values:
        return Decision(
            name, values[0] * ones, values[-1] * ones, 0 * ones, shared, layout.place(name), values
        )
    given: dict[str, Floats] = {
        key: program.constants[program.node_of(text)][: len(ones)]
        for key, text in domain.formulas.items()
    }

    def refuse(
        faulty: NDArray[np.bool_], message: str, kind: type[ValueError] = ValueError
    ) -> None:
        for index in faulty.nonzero()[0]:
            alike = all((numbers == numbers[0]).all() for numbers in given.values())
            whose = "" if alike or shared else f"product {quote(model.products[index].name)}: "
            shown = {key: figure(numbers[index]) for key, numbers in given.items()}
            raise kind(f"decisions: {quote(name)}: {whose}{message.format(**shown)}")

    for key, numbers in given.items():
        expected = f"a finite number, up to the limit of {limits.LARGEST_NUMBER:g}"
        refuse(
            ~(abs(numbers) <= limits.LARGEST_NUMBER), f"{key}: expected {expected}, got {{{key}}}"
        )
    low, high, step = given["from"], given["to"], given.get("step", ones * (not domain.real))
    refuse(
        low > high + FORGIVEN, "the bounds cross: from is {from}, but to is {to}", EmptyDomainError
    )
    if "step" in given:
        refuse(~(step > 0), "step: expected a number above 0, got {step}")
        refuse(
            high - low > limits.LARGEST_NUMBER * step, "step: {step} is too fine; use real = true"
        )
        high = low + step * np.floor((high - low) / step + FORGIVEN)
    elif not domain.real:
        low, high = np.ceil(low - FORGIVEN) + 0.0, np.floor(high + FORGIVEN)
        refuse(
            low > high,
            "no whole number lies from {from} to {to}; give a `step`, or real = true",
            EmptyDomainError,
        )
    return Decision(name, low, np.maximum(low, high), step, shared, layout.place(name))
