"""A whole model's formulas as one graph, and what each of its nodes depends on."""

import copy
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from eoqdeap import limits
from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.graph import Graph, Node
from eoqdeap.core.formulas.machine import evaluate
from eoqdeap.core.formulas.tiers import tier_numbers
from eoqdeap.text import quote
from eoqdeap.whole.checks import Stated, stated
from eoqdeap.whole.keys import ModelKeys


class Limit(NamedTuple):
    """`used` and `limit` are nodes. If only one side is a fixed number, that is the limit."""

    name: str
    used: int
    sense: str
    limit: int
    is_turned: bool  # so that `limit` is the left side, as written


class Program(Graph):
    """Its first nodes are the decisions, in the layout's order, and then the function's results.

    `results` says for each of those whether it has a value for each product.
    """

    def __init__(self, model: ModelKeys, results: Mapping[str, bool]) -> None:
        self.model, layout = model, model.layout
        self.inputs = [*layout.each, *layout.shared, *results]
        self.width = max(layout.size, 1)
        self._most_tiers = max((len(product.tiers) for product in model.products), default=0)
        definitions = {name: g.parse(text, sums=True) for name, text in model.define.items()}
        super().__init__(self.inputs, definitions, self._most_tiers)
        self.sides = {each: list(map(self.add, each.formulas)) for each in stated(model)}
        self.values = {name: self.add(formula) for name, formula in definitions.items()}
        self.objectives = [self.node_of(objective.text) for objective in model.objectives]
        self.objective = self.objectives[0]
        self.limits = [self._limit(name, text) for name, text in model.limits.items()]

        self._own = {*layout.each, *model.own_data, *(name for name in results if results[name])}
        self.per_product: set[int] = set()
        self.after_sum: set[int] = set()  # sums that vary, and all that follows from them
        for place in range(len(self.nodes)):
            self._classify(place)

    def _classify(self, place: int) -> int:
        operation, arguments, _, name = self.nodes[place]
        follows = operation != g.SUM and self.per_product.intersection(arguments)
        if follows or name in self._own or name.startswith(g.INNER):
            self.per_product.add(place)
        if self.after_sum.intersection(arguments) or (operation == g.SUM and place in self.varying):
            self.after_sum.add(place)
        return place

    def branch(self) -> "Program":
        """A copy, to which nodes can be added."""
        other = copy.copy(self)
        vars(other).pop("constants", None)
        for name in ("nodes", "varying", "per_product", "after_sum", "_places", "_defined"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def combine(self, operation: int, *arguments: int) -> int:
        """The node for an operation on these. Add all before `constants` is first read."""
        return self._classify(self._place_of(Node(operation, arguments)))

    def number(self, value: float) -> int:
        return self._place_of(Node(g.NUMBER, number=value))

    def node_of(self, text: str) -> int:
        return self.add(g.parse(text, sums=True))

    def _limit(self, name: str, text: str) -> Limit:
        sides = g.parse_sides(text)
        left, right = self.add(sides.left), self.add(sides.right)
        if left not in self.varying and right in self.varying:
            return Limit(name, right, "<=" if sides.sense == ">=" else ">=", left, True)
        return Limit(name, left, sides.sense, right, False)

    def holds_for_each(self, limit: Limit) -> bool:
        return not self.per_product.isdisjoint((limit.used, limit.limit))

    @cached_property
    def constants(self) -> dict[int, Floats]:
        """The nodes that no decision changes, with a value for each product."""
        model, names = self.model, {node.name for node in self.nodes}
        columns: dict[str, object] = dict(model.data)
        columns |= {name: model.datum(name) for name in model.own_data if name in names}
        if any(name.startswith(g.INNER) for name in names):
            columns |= tier_numbers(model.products, self._most_tiers)
        return evaluate(self, columns, self.width)

    @property
    def amounts(self) -> dict[str, float | None]:
        """Each limit's, if that is one fixed number."""
        return {
            its.name: None
            if its.limit in self.varying | self.per_product
            else self.constants[its.limit].item(0)
            for its in self.limits
        }

    def behind(self, *nodes: int, stop: Callable[[int], bool] = lambda _: False) -> set[int]:
        """These nodes, and all from which they follow, but for what lies behind a `stop`."""
        reached = set(nodes)
        for place in range(max(nodes, default=0), -1, -1):
            if place in reached and not stop(place):
                reached.update(self.nodes[place].arguments)
        return reached

    def terms_under(self, node: int) -> list[int]:
        """What is summed on the way to this node."""
        reached = self.behind(node)
        return [
            self.nodes[n].arguments[0] for n in sorted(reached) if self.nodes[n].operation == g.SUM
        ]

    def faults(self) -> Iterator[str]:
        size = len(self.nodes)
        if size > limits.MODEL_NODES or size * self.width > limits.MODEL_VALUES:
            yield (
                f"the formulas have {size:,} operations and numbers, past the limit of "
                f"{limits.MODEL_NODES:,}, or of {limits.MODEL_VALUES:,} over all products"
            )
            return
        for each in self.sides:
            is_bound = each.section == "decisions"
            single = each.section in ("minimize", "maximize") or (
                is_bound and each.name in self.model.layout.shared
            )
            try:
                for formula in each.formulas:
                    self._check(each, formula, single=single)
            except g.FormulaError as error:
                yield f"{each.where}: {error}"

    def _check(self, each: Stated, formula: g.Formula, *, single: bool) -> None:
        """A `single` formula must give one number, and not one for each product."""
        for step, summed in _with_sums(formula):
            node = self.add(g.Formula("", (step,))) if step.name else None
            name, fault = quote(step.name or "invoice"), ""
            if each.section == "decisions" and node in self.varying:
                fault = f"a bound may use only data, but {name} varies; write this as a limit"
            elif summed and node in self.after_sum:
                fault = f"{name} holds a sum of decisions, so it cannot stand inside another sum"
            elif (
                single and not summed and (node in self.per_product or step.operation == g.INVOICE)
            ):
                fault = (
                    f"{name} has a value for each product, so here it must stand inside sum(...)"
                )
            if fault:
                raise g.FormulaError.at(formula.text, step.place, fault)


def _with_sums(formula: g.Formula) -> list[tuple[g.Step, bool]]:
    """Each step, and whether it stands inside a sum."""
    starts: list[int] = []
    summed: set[int] = set()
    for place, step in enumerate(formula.steps):
        start = min([place, *(starts.pop() for _ in range(g.arity(step.operation)))])
        summed.update(range(start, place) if step.operation == g.SUM else ())
        starts.append(start)
    return [(step, place in summed) for place, step in enumerate(formula.steps)]
