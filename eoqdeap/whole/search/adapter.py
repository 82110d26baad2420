"""A whole model behind the interface that algorithms know."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Stream, stream_of
from eoqdeap.core.decisions import Decision
from eoqdeap.core.model import NAN_IN_VECTOR, Account, Model, Walker
from eoqdeap.whole.columns import as_columns, from_columns
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.machine import Machine
from eoqdeap.whole.plan import lacks_of_value
from eoqdeap.whole.search.costing import NO_VALUE, blank_figures, cost_plan, cost_until_better
from eoqdeap.whole.search.descent import NOTHING, reset_strides, sweep
from eoqdeap.whole.search.lean import lean_plan, pull
from eoqdeap.whole.search.ledger import STRICT, judge
from eoqdeap.whole.search.metropolis import Metropolis
from eoqdeap.whole.search.pairing import trade_in_pairs
from eoqdeap.whole.search.priced import Descent
from eoqdeap.whole.search.session import OffTheBooks, Session
from eoqdeap.whole.search.sizes import Sizes
from eoqdeap.whole.search.stairs import Stairs
from eoqdeap.whole.space import REAL, bounds_of, repair, space_of, vary

SAMPLES, SAMPLES_OF_FUNCTION = 32, 6  # random plans that show the sizes of the cost and the limits
MOST_PROBES = 60
REAL_RESOLUTION = 1e-8  # as a share of the range
REPAIR_SWEEPS = 3


class WrittenModel(Model):
    """Its genes are the plan's vector, in the user's units."""

    dtype = np.float64

    def __init__(self, problem: ModelKeys) -> None:
        self.machine = machine = Machine(problem)
        self.layout, self.size = problem.layout, machine.program.width
        self._space = space_of(machine.decisions.values())
        self.shape = (len(self._space.genes),)
        self._has_function = problem.function is not None
        rng = np.random.default_rng(0)  # so that every run of a problem has the same measures
        count = SAMPLES_OF_FUNCTION if self._has_function else SAMPLES
        samples = np.array([self.draw(stream_of(rng)) for _ in range(count)])
        if machine.rules_out(samples[0]):  # and such a plan may not show all results
            probes = self._probes(rng)
            samples[0] = next(
                (genes for genes in probes if not machine.rules_out(genes)), samples[0]
            )
        machine.start(samples[0])
        self._measure(samples)
        self.limits = machine.program.amounts
        self.opening_effort = machine.calls * self.size
        self._session = Session(machine, machine.code, self._space, self.baseline)
        self._stairs = Stairs(machine)
        self._descent = Session(machine, self._stairs.code, self._space, self.baseline)
        self._lean: tuple[Genes, bool] | None = None
        self._has_used_lean = False

    def _probes(self, rng: np.random.Generator) -> Iterator[Genes]:
        """Each decision at one end for all products, as when capacity is ample; or anywhere."""
        sizes = [len(decision.low) for decision in self.decisions.values()]
        low, high = self._space.genes["low"], self._space.genes["high"]
        for number in range(MOST_PROBES):
            choices = rng.integers(3, size=len(sizes)) if number > 1 else [number] * len(sizes)
            genes = np.choose(np.repeat(choices, sizes), [high, low, self.draw(stream_of(rng))])
            self.repair(genes)
            yield genes

    def _measure(self, samples: Plans) -> None:
        """Set the baselines and the limits' scales. No constant in the objective changes either."""
        code, count = self.machine.code, self.layout.objectives
        self._sizes = Sizes(self.machine)
        figures, sizes, fitting = blank_figures(code, len(samples)), [], []
        for genes, its in zip(samples, figures, strict=True):
            fitting.append(self.machine.through(cost_plan, code, genes, its))
            if its[0] >= NO_VALUE:
                self.explain(genes)
            else:
                sizes.append(self._sizes.of_limits(code.scales))
        code.scales[:] = np.median(sizes or [self._sizes.of_limits(code.scales)], axis=0)
        self._start: Genes = samples[np.lexsort((figures[:, 0], np.logical_not(fitting)))[0]]
        valued = figures[figures[:, 0] < NO_VALUE, :count]
        values = valued if len(valued) else np.zeros((1, count))
        # The best plan lies further below random ones, the more products there are to sum.
        spans = 2 * math.sqrt(self.size) * (np.median(values, axis=0) - values.min(axis=0))
        self._spans = np.where(spans, spans, 1.0)
        self._cost_size = self._spans.item(0)
        self.baselines = (values.min(axis=0) - self._spans).tolist()

    @property
    def decisions(self) -> dict[str, Decision]:
        return self.machine.decisions

    @cached_property
    def bounds(self) -> Floats:
        return bounds_of(self._space)

    @cached_property
    def resolution(self) -> Floats:
        genes, (low, high) = self._space.genes, self.bounds
        places = np.where(genes["kind"] == REAL, 1 / REAL_RESOLUTION, genes["last"] + 1)
        return (high - low) / places  # type: ignore[no-any-return]

    def rounded(self, vectors: Floats) -> Plans:
        if np.isnan(vectors).any():
            raise ValueError(NAN_IN_VECTOR)
        return vectors.copy()

    def repair(self, genes: Genes) -> int:
        return repair(self._space, genes)

    def evaluate(self, genes: Genes) -> tuple[float, bool, int, tuple[float, ...]]:
        count = self.layout.objectives
        fits, moved = self._write(genes, figures := np.empty(count + len(self.limits)))
        return figures.item(0), fits, moved, tuple(figures.tolist()[count:])

    def _write(self, genes: Genes, figures: Floats) -> tuple[bool, int]:
        moved = repair(self._space, genes)
        fits = self.machine.through(cost_plan, self.machine.code, genes, figures)
        if figures.item(0) >= NO_VALUE:
            self.explain(genes)
        return fits, moved

    def evaluate_until_better(
        self, plans: Plans, figures: Floats, first: int, last: int, best: float
    ) -> tuple[int, bool, int]:
        if not self._has_function:
            return cost_until_better(
                self.machine.code, self._space, plans, figures, first, last, best
            )
        fits, moved = self._write(plans[first], figures[first])  # just one, since it may be slow
        return first + 1, fits and figures.item(first, 0) < best, moved

    def explain(self, genes: Genes) -> None:
        """Such a plan is merely not allowed, so the first one is kept as an example."""
        self.lack_of_value = self.lack_of_value or next(lacks_of_value(self.machine, genes), "")

    def columns(self, genes: Genes) -> dict[str, Any]:
        return as_columns(self.decisions, genes)

    def genes(self, columns: Any) -> Genes:
        return from_columns(self.decisions, self.layout, columns)

    def fallback(self) -> Genes:
        if self._has_function and self._lean is None:
            return self._start
        return self._lean_plan(OffTheBooks())[0]

    def _lean_plan(self, account: Account) -> tuple[Genes, bool]:
        """It is free, as the built-in model's is, unless it takes calls of a function."""
        if self._lean is None:
            payer = account if self._has_function else OffTheBooks()
            self._lean = lean_plan(self._session, self._start, payer)
        return self._lean

    @cached_property
    def _limited(self) -> Floats:
        """1 for each gene on which some limit may depend."""
        program = self.machine.program
        behind = program.behind(*(side for its in program.limits for side in (its.used, its.limit)))
        by_results = not behind.isdisjoint(range(len(self.decisions), len(program.inputs)))
        sizes = [len(decision.low) for decision in self.decisions.values()]
        return np.repeat([float(by_results or node in behind) for node in range(len(sizes))], sizes)

    def draw(self, stream: Stream) -> Genes:
        self.redraw(plans := np.empty((1, *self.shape)), 1.0, stream)
        return plans[0]  # type: ignore[no-any-return]

    def redraw(self, plans: Plans, rate: float, stream: Stream) -> None:
        self.step(plans, rate, 0.0, stream)

    def step(self, plans: Plans, rate: float, reach: float, stream: Stream) -> None:
        vary(
            self._space,
            plans,
            len(self.layout.each),
            self.layout.size,
            float(rate),
            float(reach),
            stream,
        )

    def make_fit(self, genes: Genes, strength: float, stream: Stream, account: Account) -> None:
        session, ledger = self._session, self._session.ledger
        if self._lean is None:  # many models never need one
            ledger.genes[:] = genes
            session.run(account, STRICT, judge, self.layout.size)
            if session.state["fits"]:
                return
        lean, fits = self._lean_plan(account)
        ledger.genes[:] = genes
        if fits:
            session.run(account, STRICT, pull, lean, self._limited, float(strength), stream)
            # Under an equation, only the lean plan itself fits, and a population needs variety.
            reals = (self._limited > 0) & (self._space.genes["kind"] == REAL)
            is_copy = reals.any() and (ledger.genes == lean)[reals].all()
            fits = not (is_copy and self._has_used_lean)
            self._has_used_lean |= bool(is_copy)
        if not fits:  # there is nothing to aim at, so each plan looks for itself
            ledger.genes[:] = genes
            reset_strides(ledger, 0.3)
            for _ in range(REPAIR_SWEEPS):
                session.run(account, STRICT, sweep, 1.0, 1.0, False, 0.3, NOTHING, stream)
        genes[:] = ledger.genes

    def walker(self, rng: np.random.Generator, account: Account) -> Walker:
        return Metropolis(
            Session(self.machine, self.machine.code, self._space, self.baseline), rng, account
        )

    def aim(self, weights: Floats) -> None:
        self.machine.code.facts["aim"][0, : len(weights)] = weights
        self._cost_size = float(weights @ self._spans)

    def new_prices(self) -> Floats:
        return np.zeros(self._stairs.code.scales.shape)

    def descend(
        self,
        genes: Genes,
        prices: Floats,
        rng: np.random.Generator,
        account: Account,
        *,
        sweeps: int,
        jump_rate: float,
        thorough: bool,
    ) -> None:
        descent = Descent(self._descent, self._stairs, self._sizes, rng, account, self._cost_size)
        descent.improve(genes, prices, sweeps, float(jump_rate))

    def trade(
        self, genes: Genes, stream: Stream, account: Account, *, moves: int, thorough: bool
    ) -> None:
        """Only whole steps leave room that no single product can use."""
        stepwise = (self.layout.table(self._space.genes["kind"]) != REAL).any()
        if stepwise and self.layout.size > 1 and not self._stairs.code.limits["each"].all():
            trade_in_pairs(self._descent, self._stairs, genes, moves, stream, account)
