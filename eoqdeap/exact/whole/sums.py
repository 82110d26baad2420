"""How a whole model's values follow from its sums."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from eoqdeap.core.decisions import Decision
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.tolerance import FORGIVEN
from eoqdeap.exact.whole.blocks import STEPPING
from eoqdeap.whole.columns import is_whole
from eoqdeap.whole.program import Limit, Program

KEEP_WHOLE = (g.ADD, g.SUBTRACT, g.MULTIPLY, g.MIN, g.MAX, g.NEGATE, g.SQUARE, g.ABS, g.SUM)


class Summed(NamedTuple):
    """A value as the sum of a term over the products, plus a rest. Each is a node, or None."""

    term: int | None
    rest: int | None


def as_summed(program: Program) -> list[Summed]:
    """Each node so far. A factor of a sum goes inside it, unless it holds a sum too."""
    made = list[Summed]()
    for place, (operation, arguments, _, _) in enumerate(list(program.nodes)):
        parts = [made[argument] for argument in arguments]
        plain = [argument not in program.after_sum for argument in arguments]
        nodes: Iterable[int | None] = None, place
        if place in program.per_product or place not in program.after_sum:
            pass
        elif operation == g.SUM:
            nodes = arguments[0], None
        elif operation in (g.ADD, g.SUBTRACT):
            nodes = (_added(program, operation, *pair) for pair in zip(*parts, strict=True))
        elif operation in (g.CEIL, g.FLOOR) and parts[0].term is not None:
            # The rest is then only what rounding adds, which is small over any range of the sum.
            added = program.combine(g.SUBTRACT, place, arguments[0])
            nodes = parts[0].term, _added(program, g.ADD, parts[0].rest, added)
        elif operation == g.NEGATE:
            nodes = (_added(program, g.SUBTRACT, None, node) for node in parts[0])
        elif (operation == g.MULTIPLY and any(plain)) or (operation == g.DIVIDE and plain[1]):
            factor, summed = (arguments[1], parts[0]) if plain[1] else (arguments[0], parts[1])
            nodes = (n if n is None else program.combine(operation, n, factor) for n in summed)
        made.append(Summed(*nodes))
    return made


def less_tolerance(program: Program, excess: Summed, amount: Summed) -> Summed:
    """A limit's excess, less what is forgiven; or a little more, if the amount has both signs."""

    def reduced(node: int | None, size: int | None) -> int | None:
        if size is not None:
            size = program.combine(g.MULTIPLY, program.combine(g.ABS, size), program.number(1e-12))
        return _added(program, g.SUBTRACT, node, size)

    term, rest = map(reduced, excess, amount)
    return Summed(term, _added(program, g.SUBTRACT, rest, program.number(FORGIVEN)))


def cleared(program: Program, limit: Limit, more: float) -> tuple[int, int] | None:
    """For a limit on a ratio: its excess times the divisor's size, and that size.

    This product has the excess's sign, and unlike the ratio it is linear in the sums.
    """
    operation, arguments = program.nodes[limit.used][:2]
    if (
        operation != g.DIVIDE
        or arguments[1] not in program.after_sum
        or limit.limit in program.after_sum
    ):
        return None
    made, number, (above, below) = program.combine, program.number, arguments
    forgiven = made(g.MULTIPLY, made(g.ABS, limit.limit), number(1e-12))
    forgiven = made(g.ADD, forgiven, number(FORGIVEN + more))
    is_upper = limit.sense == "<="
    ratio = made(g.ADD if is_upper else g.SUBTRACT, limit.limit, forgiven)
    over = made(g.SUBTRACT, above, made(g.MULTIPLY, ratio, below))
    signs = (over, made(g.NEGATE, over))[:: 1 if is_upper else -1]
    return made(g.WHERE, made(g.BELOW, number(0.0), below), *signs), made(g.ABS, below)


def _added(program: Program, operation: int, left: int | None, right: int | None) -> int | None:
    if left is not None and right is not None:
        return program.combine(operation, left, right)
    if right is None:
        return left
    return right if operation == g.ADD else program.combine(g.NEGATE, right)


def sums_behind(program: Program, nodes: Iterable[int], wider: Collection[int] = ()) -> set[int]:
    """Those that vary. One of the `wider` nodes stands for the sums inside it."""
    reached = program.behind(*nodes, stop=wider.__contains__) & program.after_sum
    return {node for node in reached if node in wider or program.nodes[node].operation == g.SUM}


def outer_sums(program: Program, nodes: list[int], pure: Collection[int]) -> list[int]:
    """The sums that these nodes are functions of. `pure` nodes are sums with no rest.

    `sqrt(sum(a) + sum(b))` needs only one, and `ceil(T * sum(a))` is best cut by its argument.
    """
    plain, widest = sums_behind(program, nodes), sums_behind(program, nodes, pure)
    between = program.behind(*widest, stop=plain.__contains__)
    has_factor = bool(between & (program.varying - program.after_sum))
    return sorted(widest if len(widest) < len(plain) + has_factor else plain)


def needing_values(program: Program, nodes: Iterable[int]) -> set[int]:
    """These nodes and all behind them, but for what stands only in a branch of a `where`."""
    reached = set(nodes)
    for place in range(len(program.nodes) - 1, -1, -1):
        operation, arguments = program.nodes[place][:2]
        if place in reached:
            reached.update(arguments[:1] if operation == g.WHERE else arguments)
    return reached


def whole_numbers(program: Program, decisions: Sequence[Decision]) -> set[int]:
    """The nodes whose values are sure to be whole."""
    whole = {node for node, decision in enumerate(decisions) if is_whole(decision)}
    whole |= {node for node, its in program.constants.items() if (its == np.floor(its)).all()}
    for place, (operation, arguments, _, _) in enumerate(program.nodes):
        given = arguments[1:] if operation == g.WHERE else arguments
        if operation in STEPPING or (operation in (*KEEP_WHOLE, g.WHERE) and whole >= set(given)):
            whole.add(place)
    return whole
