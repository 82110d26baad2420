"""A plan of a whole model: its decisions, its values, and the rules that it breaks."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from eoqdeap import notebook
from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.decisions import Decision
from eoqdeap.core.meter import bill
from eoqdeap.core.objectives import spelt_out
from eoqdeap.core.tolerance import slack
from eoqdeap.errors import InputError
from eoqdeap.frames import as_frame
from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.text import count, figure, quote, significant, some
from eoqdeap.whole.columns import as_columns, described, from_columns, is_whole
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.machine import Machine
from eoqdeap.whole.program import Limit

if TYPE_CHECKING:
    from pandas import DataFrame


class Use(NamedTuple):
    """The two sides of a limit. If it holds for each product, those of the tightest one."""

    name: str
    used: float
    sense: str
    limit: float
    product: str | None

    def __str__(self) -> str:
        rule = f"{'at most' if self.sense == '<=' else 'at least'} {significant(self.limit)}"
        if self.product is None:
            return f"{self.name}: {significant(self.used)}, where the limit is {rule}."
        tightest = f"{significant(self.used)}, where its limit is {rule}"
        return f"{self.name}, for each product: {self.product} is the tightest, at {tightest}."


@dataclass(frozen=True, repr=False)
class WholePlan:
    """In `decisions` and `values`, a name has one number, or a list with one for each product."""

    problem: ModelKeys
    decisions: dict[str, Any]
    values: dict[str, Any]  # what the function returned, and the definitions
    objectives: dict[str, float]  # with the signs that its author meant
    uses: list[Use]
    violations: list[str]
    lack_of_value: str  # the violation, if a formula has no value here

    @classmethod
    def price(cls, problem: ModelKeys, columns: Any) -> "WholePlan":
        machine = Machine(problem)
        if isinstance(columns, Mapping):
            columns = {name: _in_order(problem, name, its) for name, its in columns.items()}
        try:
            genes = from_columns(machine.decisions, problem.layout, columns)
        except TypeError as expected:
            raise InputError(f"the plan: expected {expected}") from None
        bill(machine.program.width)
        machine.start(genes)
        return cls.of_last_run(machine, genes)

    @classmethod
    def of_last_run(cls, machine: Machine, genes: Genes) -> "WholePlan":
        program, registers = machine.program, machine.code.registers
        shown = {name: node for node, name in enumerate(program.inputs) if name in machine.results}
        values = {
            name: registers[node].tolist()
            if node in program.per_product
            else registers.item(node, 0)
            for name, node in (shown | program.values).items()
        }
        decisions = machine.decisions
        violations = [
            rule for its in decisions.values() for rule in _outside(machine.model, its, genes)
        ]
        lack = next(lacks_of_value(machine, genes), "")
        violations += [lack] if lack else []
        uses = [_use(machine, limit, violations) for limit in program.limits]
        objectives = {
            its.name: registers.item(node, 0)
            for its, node in zip(machine.model.objectives, program.objectives, strict=True)
        }
        return cls(
            machine.model, as_columns(decisions, genes), values, objectives, uses, violations, lack
        )

    def __repr__(self) -> str:
        products = count(len(self.problem.products), "product")
        figures = ", ".join(f"{name}={value!r}" for name, value in self.objectives.items())
        return f"Plan({products}, {figures}, feasible={self.feasible})"

    def _repr_html_(self) -> str:
        return self.as_html(f"A plan with {self.headline}")

    def as_html(self, title: str) -> str:
        """For a notebook: its first rows, its limits and the rules that it breaks."""
        records = self.records()
        notes = list(map(str, self.uses))
        notes += [f"Not feasible: {some(self.violations)}"] if self.violations else []
        rows = [list(record.values()) for record in records[: notebook.MOST_ROWS]]
        return notebook.display(title, list(records[0]), rows, notes, total=len(records))

    @property
    def headline(self) -> str:
        return spelt_out(self.objectives)

    @property
    def cost(self) -> float:
        """What searches minimise: the objective, or minus it if it is to be maximised."""
        return (
            self.problem.objective.sign * self.objective
            if math.isfinite(self.objective)
            else math.inf
        )

    @property
    def objective(self) -> float:
        """The first, if there are several."""
        return next(iter(self.objectives.values()))

    @property
    def columns(self) -> dict[str, Any]:
        return self.decisions

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        return {use.name: (use.used, use.limit) for use in self.uses}

    @property
    def shared(self) -> dict[str, float]:
        """The decisions and values that are one number for the whole plan."""
        named = self.decisions | self.values
        return {name: value for name, value in named.items() if not isinstance(value, list)}

    def of_product(self, index: int) -> tuple[dict[str, float], dict[str, float]]:
        """Its own decisions, and its own values."""
        decisions, values = (
            {name: value[index] for name, value in named.items() if isinstance(value, list)}
            for named in (self.decisions, self.values)
        )
        return decisions, values

    def records(self) -> list[dict[str, object]]:
        """A flat row for each product. Each repeats what is shared, and so can stand alone."""
        named, products = self.decisions | self.values, self.problem.products
        return [
            {"product": product.name}
            | {name: v[index] if isinstance(v, list) else v for name, v in named.items()}
            for index, product in enumerate(products)
        ] or [named]

    def to_frame(self) -> "DataFrame":
        records = self.records()
        return as_frame(records, records[0])


def _in_order(model: ModelKeys, name: str, values: Any) -> Any:
    """Values that are labelled by product, in a dict or a pandas Series, go by their labels."""
    labels = list(values.keys()) if hasattr(values, "keys") else []
    if labels == list(range(len(labels))):
        return list(values.values()) if labels and isinstance(values, Mapping) else values
    names = [product.name for product in model.products]
    if len(labels) != len(names) or set(labels) != set(names):
        raise InputError(
            f"the plan: {quote(name)}: expected a value for each of {some(map(quote, names))}, "
            f"but got {some(map(quote, labels))}"
        )
    return [values[name] for name in names]


def lacks_of_value(machine: Machine, genes: Genes) -> Iterator[str]:
    """Each formula that had no finite value in the machine's last run."""
    program, registers = machine.program, machine.code.registers

    def faulty(node: int) -> list[int]:
        numbers = registers[node, : None if node in program.per_product else 1]
        return list((~(abs(numbers) <= FORMULA_VALUE)).nonzero()[0])

    for stated, sides in program.sides.items():
        for side in (side for side in sides if faulty(side) and not stated.key):
            own = (n for n in (side, *program.terms_under(side)) if n in program.per_product)
            index = next((index for node in own for index in faulty(node)), None)
            if any(np.isinf(its) for its in machine.results.values() if not its.ndim):
                index = None  # the function ruled the whole plan out
            whose = (
                "" if index is None else f" for product {quote(machine.model.products[index].name)}"
            )
            at = some(described(machine.decisions, genes, index), 8)
            yield f"{stated.where} has no finite value{whose}, at {at}"


def _outside(model: ModelKeys, decision: Decision, genes: Genes) -> Iterator[str]:
    values, (name, low, high, step, shared, _, listed) = genes[decision.place], decision
    nearest: Floats = values.clip(low, high)
    if listed:
        nearest = np.array(listed)[abs(values[:, None] - listed).argmin(axis=1)]
    elif step.all():
        nearest = low + step * np.round((nearest - low) / step)
    # Rounding in a file is forgiven, but a bound of 1e-9 does not allow 0.
    for index in (abs(values - nearest) > 1e-12 * np.maximum(abs(nearest), step)).nonzero()[0]:
        allowed = f"from {figure(low[index])} to {figure(high[index])}"
        if listed:
            allowed = f"one of {some(map(figure, listed), 12)}"
        elif step[index] == 1 and is_whole(decision):
            allowed = f"a whole number {allowed}"
        elif step[index]:
            allowed += f", in steps of {figure(step[index])}"
        whose = "" if shared else f"{model.products[index].name}: "
        yield f"{whose}{name} is {figure(values[index])}, but must be {allowed}"


def _use(machine: Machine, limit: Limit, violations: list[str]) -> Use:
    """Adds to the violations, where the limit is broken."""
    for_each, products = machine.program.holds_for_each(limit), machine.model.products
    used, most = machine.code.registers[[limit.used, limit.limit], : None if for_each else 1]
    with np.errstate(all="ignore"):
        over = used - most if limit.sense == "<=" else most - used
        broken, shares = over > slack(most), over / (abs(most) if most.all() else 1.0)
    for index in broken.nonzero()[0]:
        whose = f"{products[index].name}: " if for_each else ""
        side, way = ("most", "much") if limit.sense == "<=" else ("least", "little")
        violations.append(
            f"{whose}{limit.name}: the plan has {figure(used[index])}, where the limit is "
            f"at {side} {figure(most[index])}: {over[index]:,.6g} too {way}"
        )
    index = int(np.nan_to_num(shares).argmax())
    product = products[index].name if for_each else None
    return Use(limit.name, used.item(index), limit.sense, most.item(index), product)
