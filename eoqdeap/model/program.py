"""A product's formulas as one program, which a kernel can run."""

from collections.abc import Iterable, Mapping
from functools import cache

from eoqdeap import limits
from eoqdeap.core.formulas.grammar import INNER, Formula, parse
from eoqdeap.core.formulas.graph import Graph
from eoqdeap.model.names import GIVEN, KNOWN

REGISTERS = 256
# The built-in parts and the cycle join the user's formulas, and need this much room.
MOST_STEPS, MOST_NUMBERS = limits.FORMULA_STEPS + 90, limits.FORMULA_NUMBERS + 40
_MOST_REGISTERS = REGISTERS - 50


@cache
def inner(text: str) -> Formula:
    """One of our own formulas, which may use names and functions that users lack."""
    steps = parse(text, special=True).steps
    return Formula(text, tuple(s._replace(name=_marked(s.name)) if s.name else s for s in steps))


def described(texts: Mapping[str, str]) -> dict[str, Formula]:
    """The formulas of a cycle, by the names that they define."""
    return {_marked(name): inner(text) for name, text in texts.items()}


def _marked(name: str) -> str:
    return name if name in KNOWN else INNER + name


class Program(Graph):
    """Its registers hold the GIVEN names, then the numbers, and then what the steps compute.

    A number is whatever does not depend on the column. It is worked out once for each product.
    """

    def __init__(
        self, formulas: Iterable[Formula], cycle: Mapping[str, Formula], tiers: int
    ) -> None:
        super().__init__(GIVEN, cycle, tiers)
        self.results = results = list(map(self.add, formulas))
        steps = sorted(self.varying)[len(GIVEN) :]
        last_read = {read: step for step in steps for read in self.nodes[step].arguments}
        last_read |= dict.fromkeys(results, len(self.nodes))
        self.numbers = sorted(set(last_read) - self.varying)  # as nodes

        register = {node: r for r, node in enumerate([*range(len(GIVEN)), *self.numbers])}
        self.registers, free = len(register), list[int]()
        self.code: list[tuple[int, ...]] = []  # operation, target, and three arguments
        for step in steps:
            operation, arguments, *_ = self.nodes[step]
            if not free:
                free.append(self.registers)
                self.registers += 1
            register[step] = free.pop()
            reads = [register[node] for node in arguments]
            self.code.append((operation, register[step], *(reads * 3)[:3]))
            free += {register[n] for n in arguments if last_read[n] == step and n in steps}
        self.outputs = [register[node] for node in results]

    @property
    def names(self) -> list[str]:
        """Those whose values each product must supply."""
        return [node.name for node in self.nodes[len(GIVEN) :] if node.name]

    @property
    def too_large(self) -> bool:
        return (
            len(self.code) > limits.FORMULA_STEPS
            or len(self.numbers) > limits.FORMULA_NUMBERS
            or self.registers > _MOST_REGISTERS
        )
