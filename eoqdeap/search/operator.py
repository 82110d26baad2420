"""An operator as a config names it: checked against its slot, and bound afresh for each run."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from eoqdeap.errors import InputError, OperatorError
from eoqdeap.failures import summarise
from eoqdeap.operators.marks import is_on_arrays
from eoqdeap.search.built_in_needs import uses_built_in
from eoqdeap.search.code import Code
from eoqdeap.search.deap_parts import NEED_DIRECTIONS, NEEDS_CROWDING, NUMERIC, check_deap_part
from eoqdeap.search.registry import BUILT_IN, in_slot
from eoqdeap.search.signatures import Parameter, bare, positional, signatures, validated, yields
from eoqdeap.search.slots import FILLED_IN, INJECTED, SLOTS
from eoqdeap.text import quote, suggest


@dataclass(frozen=True, kw_only=True)
class Operator(Code):
    slot: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    otherwise: str = ""  # what stands in for it on a whole model

    @classmethod
    def named(cls, slot: str, use: object, folder: Path) -> "Operator":
        code = Code.of(use, folder)
        name = in_slot(code.use, slot) if code.given is None else code.use
        return cls(name, code.source, code.given, slot=slot)

    @property
    def needs_built_in(self) -> bool:
        """As it says itself, or else as its code shows."""
        said = getattr(self.code, "needs_built_in", None)
        if said is not None or self.built_in:
            return bool(said)
        return uses_built_in(self.code)

    @property
    def needs_objectives(self) -> str:
        """ "one", "several", or nothing if any number will do."""
        if self.deap_name in (*NEED_DIRECTIONS, NEEDS_CROWDING):
            return "several"
        return str(getattr(self.code, "needs_objectives", ""))

    def on_whole_model(self) -> "Operator":
        """Its stand-in, if it has one, with those of its parameters that fit."""
        if not self.otherwise:
            return self
        other = Operator(self.otherwise, slot=self.slot)
        return other.updated(
            {k: v for k, v in self.parameters.items() if k in other.tunable}
        ).checked()

    @cached_property
    def supplied(self) -> set[str]:
        """The parameters that a run gives it."""
        named = {p.name: p for each in signatures(self.code) for p in each}
        offered = {*INJECTED, *("low", "up") * (self.deap_name in NUMERIC)}
        offered |= {"ref_points"} if self.deap_name in NEED_DIRECTIONS else set()
        if self.slot == "loop":
            # With a default, these are numbers of the loop's own, and not what DEAP means by them.
            offered |= {
                name
                for name in ("population", "ngen")
                if name in named
                and named[name].default is Parameter.empty
                and named[name].annotation is not int
            }
            offered |= {"toolbox", *["parts"] * self.built_in, *["verbose"] * bool(self.deap_name)}
            offered |= {"stats"} if "ngen" in offered and not yields(self.code) else set()
        return offered & named.keys()

    @property
    def tunable(self) -> dict[str, Parameter]:
        """The parameters that a config may set."""
        made, called = signatures(self.code)
        count = None if is_on_arrays(self.code) else len(SLOTS[self.slot].arguments)
        taken = positional(called)[:count]
        fixed = self.supplied.difference(FILLED_IN)
        return {
            parameter.name: parameter
            for parameter in [*made, *(p for p in called if p not in taken)]
            if parameter.name not in fixed and parameter.kind != Parameter.VAR_POSITIONAL
        }

    @property
    def deap_name(self) -> str:
        """Empty, unless the code is DEAP's own."""
        code = getattr(self.code, "func", self.code)
        from_deap = str(getattr(code, "__module__", "")).startswith("deap.")
        return getattr(code, "__name__", type(code).__name__) if from_deap else ""

    def updated(self, parameters: Mapping[str, Any]) -> "Operator":
        return replace(self, parameters={**self.parameters, **parameters})

    def checked(self) -> "Operator":
        """This operator with valid parameters and all defaults, or an error that says why not."""
        self._check_slot()
        tunable, supplied = self.tunable, self.supplied
        open_ended = any(p.kind == Parameter.VAR_KEYWORD for p in tunable.values())
        values = {}
        for name, value in self.parameters.items():
            if name in tunable:
                values[name] = validated(tunable[name], value)
            elif open_ended and name not in (*INJECTED, *supplied):
                values[name] = value
            else:
                hint = suggest(name, tunable)
                raise InputError(f"{self.label} has no parameter {quote(name)}; {hint}")
        for name, parameter in tunable.items():
            if name in (*values, *supplied) or parameter.kind == Parameter.VAR_KEYWORD:
                continue
            if parameter.default is Parameter.empty:
                fit = f", or fit the signature to {self.slot}, {SLOTS[self.slot]}"
                advice = "" if self.slot == "loop" or self.deap_name else fit
                raise InputError(f"{self.label} needs a value for {name!r}: set it{advice}")
            if type(parameter.default) in (int, float, str, bool):
                values[name] = parameter.default
        return replace(self, parameters=values)

    def _check_slot(self) -> None:
        slot = SLOTS[self.slot]
        check_deap_part(self.deap_name, getattr(bare(self.code), "__module__", ""))
        if self.built_in and SLOTS[own := BUILT_IN[self.use][0]] != slot:
            raise InputError(f"{self.label} is an operator for {own}, not for {self.slot}")
        called = signatures(self.code)[1]
        takes = [
            parameter.name
            for parameter in positional(called)[: len(slot.arguments)]
            if parameter.name not in INJECTED
            and (parameter.default is Parameter.empty or parameter.name in slot.arguments)
        ]
        starred = any(parameter.kind == Parameter.VAR_POSITIONAL for parameter in called)
        if len(takes) < len(slot.arguments) and not starred:
            found = ", ".join(parameter.name for parameter in called)
            raise InputError(
                f"{self.label}({found}) has the wrong signature for {self.slot}: expected {slot}"
            )

    def bind(self, context: Mapping[str, Any]) -> tuple[Callable[..., Any], Any]:
        """The function for one run, and the object that holds its state."""
        code: Any = self.code
        values = {**context, **self.parameters}
        made, called = signatures(code)
        unclaimed = {
            name: value
            for name, value in self.parameters.items()
            if all(name != parameter.name for parameter in (*made, *called))
        }

        def wanted(parameters: tuple[Parameter, ...]) -> dict[str, Any]:
            named = {p.name: values[p.name] for p in parameters if p.name in values}
            return named | unclaimed if any(p.kind == p.VAR_KEYWORD for p in parameters) else named

        if inspect.isclass(self.code):
            try:
                code = code(**wanted(made))
            except ValueError as error:
                raise OperatorError(f"{self.slot}: {self.label}: {summarise(error)}") from None
        # Python calls a bound method faster than the instance itself.
        function = code.__call__ if inspect.isclass(self.code) else code
        keywords = wanted(called)
        return partial(function, **keywords) if keywords else function, code

    def identity(self) -> list[Any]:
        """All that decides what this operator does."""
        name, digest = self.fingerprint()
        return [name, sorted(self.parameters.items()), digest, *filter(None, [self.otherwise])]
