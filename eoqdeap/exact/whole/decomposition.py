"""A whole model as sums over the products, plus a rest that follows from a few shared numbers.

Those numbers are the *outer* ones: the shared decisions, and each sum that stands inside a
function. A product that reads one gets a copy of it, as a further decision. The rests make up the
*centre*. A small model is *unrolled* instead: all of it is one product, and there is no centre.
"""

import math
from collections.abc import Mapping

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.decisions import Decision
from eoqdeap.core.formulas import grammar as g
from eoqdeap.exact.whole import sums
from eoqdeap.exact.whole.blocks import Block, Indices, Outputs, block_of, outputs_at
from eoqdeap.exact.whole.boxes import work_for
from eoqdeap.exact.whole.cells import cells_for
from eoqdeap.exact.whole.judge import Judge
from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.space import REAL, space_of

FEW_PLANS = 200_000  # then one search of all decisions together is the surest
MOST_UNROLLED = 20_000  # operations


class Decomposition:
    """The products' terms are those of the cost, of the limits on all, and of the outer sums.

    The centre's terms are the rests of the cost and of those limits. A limit is kept where the
    two add up to 0 or less. `extra` loosens limits, and lifts those for which it is infinite.
    With `excess_of`, the cost is the excess over that limit.
    """

    own: int  # the decisions of each product
    sums: list[int]  # the outer ones, as nodes
    copied: Indices  # the outer numbers that products read
    genes: Indices  # of each product's decisions and copies, in the `space`
    common_limits: list[str]
    own_limits: list[str]
    scaled_centre: Block  # each rest times a size that makes it more nearly linear; then the sizes

    def __init__(
        self,
        model: ModelKeys,
        extra: Mapping[str, float] | None = None,
        excess_of: str = "",
        *,
        may_unroll: bool = True,
    ) -> None:
        self.model, self.judge = model, Judge(model, extra or {}, excess_of)
        self.program = self.judge.machine.program.branch()
        self._state(excess_of)
        decisions, length = list(self.judge.machine.decisions.values()), model.layout.length
        self.is_unrolled = self._suits_unrolling(decisions, few_plans=FEW_PLANS * may_unroll)
        if self.is_unrolled:
            self._unroll()
        else:
            self._separate()
        self.size = len(self.genes)
        self.shared = length - self.size * self.own
        self.outer_genes = np.arange(length - self.shared, length + len(self.sums))

        far = np.full(1, FORMULA_VALUE * self.size)
        any_sum = Decision("", -far, far, 0 * far, True, slice(0))
        self.space = space_of([*decisions, *[any_sum] * len(self.sums)])
        genes, self.whole_numbers = self.space.genes, sums.whole_numbers(self.program, decisions)
        self.is_real = (genes["kind"] == REAL) & (genes["low"] < genes["high"])
        self.is_real[length:] = [node not in self.whole_numbers for node in self.sums]
        self.has_real_decisions = bool(self.is_real[:length].any())
        ends = np.array([genes["low"], genes["high"]])
        self.regions = np.ascontiguousarray(ends[:, self.genes].swapaxes(0, 1))
        self.outer = ends[:, self.outer_genes]
        has_real = bool((genes["kind"][self.genes] == REAL).any())
        self.work = work_for(self.products, self.genes.shape[1], has_real=has_real)
        self.centre_cells = cells_for(
            self.scaled_centre, len(self.outer_genes), pins=0, is_tree=False
        )

    def _state(self, excess_of: str) -> None:
        """The nodes of the cost, of each limit's excess and amount, and of what needs a value."""
        program = self.program
        self._zero, self._one = program.number(0.0), program.number(1.0)
        self._cost = program.objective
        if self.model.maximize:
            self._cost = program.combine(g.NEGATE, program.objective)
        self._limits: dict[str, tuple[int, int]] = {}
        for limit in program.limits:
            sides = (limit.used, limit.limit)[:: 1 if limit.sense == "<=" else -1]
            excess, more = program.combine(g.SUBTRACT, *sides), self.judge.extra[limit.name]
            if limit.name == excess_of:
                self._cost = excess
            if 0 < abs(more) < math.inf:
                excess = program.combine(g.SUBTRACT, excess, program.number(more))
            if more < math.inf:
                self._limits[limit.name] = excess, limit.limit
        self._checked = {n for its, sides in program.sides.items() if not its.key for n in sides}

    def _suits_unrolling(self, decisions: list[Decision], few_plans: int) -> bool:
        layout, genes = self.model.layout, space_of(decisions).genes
        if len(self.program.nodes) * layout.size > MOST_UNROLLED:
            return False
        is_stepped = (genes["kind"] != REAL).all()
        few = is_stepped and np.log1p(genes["last"]).sum() < math.log1p(few_plans)
        return layout.size <= 1 or not layout.each or bool(few)

    def _unroll(self) -> None:
        program, layout = self.program, self.model.layout
        places = [
            (node, index)
            for node in range(len(program.inputs))
            for index in range(layout.size if node < len(layout.each) else 1)
        ]
        outputs = Outputs([self._cost], list(self._limits.values()), self._checked)
        self.products = block_of(program, places, outputs, rows=1, unrolled=True)
        self.centre = block_of(program, [], Outputs([self._zero]), rows=1)
        self.scaled_centre = block_of(program, [], Outputs([self._zero, self._one]), rows=1)
        self.genes, self.own = np.arange(layout.length)[None], layout.length
        self.sums, self.copied, self.common_limits = [], np.zeros(0, np.int64), []
        self.own_limits = [
            name
            for name, (excess, _) in self._limits.items()
            for _ in range(program.width if excess in program.per_product else 1)
        ]

    def _separate(self) -> None:
        program, layout = self.program, self.model.layout
        own = {name: its for name, its in self._limits.items() if its[0] in program.per_product}
        common = {name: its for name, its in self._limits.items() if name not in own}
        self.own_limits, self.common_limits = list(own), list(common)
        summed = sums.as_summed(program)
        rows = [summed[self._cost]]
        rows += [sums.less_tolerance(program, summed[e], summed[a]) for e, a in common.values()]
        ratios: dict[str | None, tuple[int, int] | None] = {
            limit.name: sums.cleared(program, limit, self.judge.extra[limit.name])
            for limit in program.limits
            if limit.name in common
        }
        terms = [self._zero if row.term is None else row.term for row in rows]
        rests = [self._zero if row.rest is None else row.rest for row in rows]

        pure = {
            n: its.term for n, its in enumerate(summed) if its.term is not None and its.rest is None
        }
        read = [node for pair in own.values() for node in pair]
        self.sums = sums.outer_sums(program, [*rests, *read], pure)
        summands = [pure[node] for node in self.sums]

        def follow_from(nodes: set[int], known: set[int]) -> set[int]:
            """Only the judge checks the others, which leaves the bound valid."""
            return {n for n in nodes if sums.sums_behind(program, [n], self.sums) <= known}

        every_sum = sums.sums_behind(program, self._checked).union(self.sums)
        needed = {pure[node] for node in sums.needing_values(program, self._checked) & every_sum}
        each = self._checked & program.per_product
        checks = needed | follow_from(each, sums.sums_behind(program, read, self.sums))
        outputs = Outputs([*terms, *summands], list(own.values()), checks, set(summands) - needed)

        self.own = len(layout.each)
        outer = [*range(self.own, len(program.inputs)), *self.sums]
        reached = program.behind(*outputs.terms, *read, *checks, stop=self.sums.__contains__)
        self.copied = np.flatnonzero([node in reached for node in outer])
        inputs = [*range(self.own), *(outer[place] for place in self.copied)]
        self.products = block_of(program, [(node, 0) for node in inputs], outputs, layout.size)
        of_centre = Outputs(rests, (), follow_from(self._checked - each, set(self.sums)))
        places = [(node, 0) for node in outer]
        self.centre = block_of(program, places, of_centre, rows=1)
        scaled = [
            ratios.get(name) or (rest, self._one)
            for name, rest in zip([None, *common], rests, strict=True)
        ]
        both = [*(rest for rest, _ in scaled), *(size for _, size in scaled)]
        self.scaled_centre = block_of(
            program, places, Outputs(both, (), [*rests, *of_centre.checks]), rows=1
        )

        own_genes = np.arange(self.own * layout.size).reshape(self.own, layout.size).T
        copies = np.tile(own_genes.size + self.copied, (layout.size, 1))
        self.genes = np.ascontiguousarray(np.hstack([own_genes, copies]))

    def plan_of(self, own: Floats, outer: Floats) -> Floats:
        """Its vector, from the products' decisions and the outer numbers."""
        return np.concatenate([own[:, : self.own].T.ravel(), outer[: self.shared]])

    def points_of(self, own: Floats, outer: Floats) -> Floats:
        """The products' own decisions, with true copies after them."""
        points = np.empty((*own.shape[:-1], self.genes.shape[1]))
        points[..., : self.own], points[..., self.own :] = own[..., : self.own], outer[self.copied]
        return points

    def sums_of(self, own: Floats, outer: Floats) -> Floats:
        """The outer sums of one plan or several; NaN if a formula has no value."""
        last = self.products.terms
        outputs = outputs_at(self.products, self.points_of(own, outer))
        return outputs[..., last - len(self.sums) : last].sum(axis=-2)  # type: ignore[no-any-return]
