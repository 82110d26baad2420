"""The method of multipliers: soft prices, then stiff ones, then within the limits."""

from dataclasses import dataclass

import numpy as np

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.chance import stream_of
from eoqdeap.core.model import Account
from eoqdeap.whole.search.descent import NOTHING, jump, reset_strides, sweep
from eoqdeap.whole.search.ledger import PRICED, STRICT, judge
from eoqdeap.whole.search.session import Session
from eoqdeap.whole.search.sizes import Sizes
from eoqdeap.whole.search.stairs import Stairs
from eoqdeap.whole.space import REAL

KICK_SHARE = 0.5  # of the calls
SHARED_SHARE = 0.7  # of the kicks
SOFTEST, STIFFEST = 2.0, 20.0  # of the prices that are carried on
STIFFENING = 1500  # over the later sweeps
# The least price that sets a stiffness, as a share of the cost's size: when soft, and when stiff.
SOFT_FLOOR, STIFF_FLOOR = 1e-5, 1e-3
STRICT_SWEEPS = 4
PATIENCE = 4  # times as many soft sweeps are made, for as long as real decisions still gain
SETTLED = 1e-9  # a gain, as a share of the cost's size


@dataclass
class Descent:
    """One plan's way down."""

    session: Session
    stairs: Stairs
    sizes: Sizes
    rng: np.random.Generator
    account: Account
    cost_size: float
    held: int = NOTHING  # a gene
    held_for: float = 0  # sweeps

    def improve(self, genes: Genes, prices: Floats, sweeps: int, jump_rate: float) -> None:
        """`prices` are for each unit of a limit; the ledger's are for each share of its scale."""
        ledger, stairs, rng = self.session.ledger, self.stairs, self.rng
        ledger.genes[:], scales = genes, ledger.code.scales
        self._measure()
        ledger.prices[:] = prices * scales
        if rng.random() < KICK_SHARE:
            self._kick(sweeps)
        reset_strides(ledger, 0.03)
        stiffness = SOFTEST * (STIFFEST / SOFTEST) ** rng.random()
        if stairs:
            stairs.smooth()
            self._soft(stiffness, sweeps // 2 * (rng.random() < 0.7), jump_rate)
            self._run_plan()
            stairs.hold(rng)
            ledger.prices[stairs.first_limit :] = (prices * scales)[stairs.first_limit :]
        self._soft(stiffness, sweeps, jump_rate)
        if self.held == NOTHING:
            for _ in range((PATIENCE - 1) * sweeps * self._is_mostly_real):
                if self._sweep(PRICED, stiffness, SOFT_FLOOR, 0.0) < SETTLED * self.cost_size:
                    break
        if self.held == NOTHING or not prices.any():
            prices[:] = ledger.prices / scales
        for _ in range(sweeps if len(prices) else 0):
            stiffness *= STIFFENING ** (1 / sweeps)
            self._sweep(PRICED, stiffness, STIFF_FLOOR, jump_rate)
        self.held = NOTHING
        for _ in range(STRICT_SWEEPS):
            if not self._sweep(STRICT, 1.0, STIFF_FLOOR, 0.0, adapts=False):
                break
        genes[:] = ledger.genes

    def _run_plan(self) -> None:
        self.session.run(self.account, STRICT, judge, self.session.machine.model.layout.size)

    def _measure(self) -> None:
        """Take the sizes of this plan: with wide bounds, random plans are far larger."""
        self.stairs.release()
        self._run_plan()
        usual = self.session.machine.code.scales
        self.session.ledger.code.scales[: len(usual)] = self.sizes.of_limits(usual).clip(
            1e-9 * usual
        )
        self.cost_size = min(self.cost_size, self.sizes.of_cost() or self.cost_size)

    @property
    def _is_mostly_real(self) -> bool:
        return bool((self.session.ledger.space.genes["kind"] == REAL).mean() >= 0.5)

    def _kick(self, sweeps: int) -> None:
        """Hold one gene at another local optimum, while the rest adapt.

        Shared decisions need that, since the products have settled around them; and under limits,
        the best plan often has values that no prices would choose.
        """
        layout, rng = self.session.machine.model.layout, self.rng
        on_shared = layout.shared and (not layout.each or rng.random() < SHARED_SHARE)
        block = layout.size if on_shared else int(rng.integers(layout.size))
        self.held_for = rng.choice([0.3, 1.0, 1.6]) * sweeps
        self.held = jump(self.session.ledger, block, stream_of(rng))

    def _soft(self, stiffness: float, sweeps: int, jump_rate: float) -> None:
        """Jumps gain most at first."""
        for number in range(sweeps):
            rate = jump_rate if number > 1 else min(5 * jump_rate, 1.0)
            self._sweep(PRICED, stiffness, SOFT_FLOOR, rate, adapts=number > 0)

    def _sweep(
        self, rule: int, stiffness: float, floor: float, jump_rate: float, *, adapts: bool = True
    ) -> float:
        held, self.held_for = self.held if self.held_for > 0 else NOTHING, self.held_for - 1
        return self.session.run(
            self.account, rule, sweep, stiffness, floor * self.cost_size, adapts, jump_rate, held,
            stream_of(self.rng),
        )  # fmt: skip
