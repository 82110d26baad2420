"""All that an algorithm knows of a model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Stream
from eoqdeap.core.decisions import Decision, Layout

SLICE = 2**16  # costings that compiled code makes between two looks at the clock: milliseconds
NAN_IN_VECTOR = "a vector holds NaN, so it cannot be rounded to a plan"


class Account(Protocol):
    """The run that pays for a move. Effort is counted in costings of one product."""

    @property
    def best_cost(self) -> float: ...

    @property
    def columns_left(self) -> float: ...

    def charge(self, columns: int) -> None: ...

    def record(self, genes: Genes, cost: float) -> None:
        """Keep a feasible plan that beats `best_cost`."""


class Walker(Protocol):
    """Moves by the Metropolis rule under the ratio penalty, and stands at `current` in between."""

    @property
    def current(self) -> Genes: ...

    def walk(
        self, plans: Plans, temperatures: Floats, moves: int, reach: float, *, anew: bool
    ) -> int:
        """Make `moves` at each temperature, and leave in each plan the best that its walk saw.

        Without `anew`, the last walk goes on. Returns how many plans were walked, which may not be
        all. The stop must allow for all but the first.
        """

    def typical_rise(self, genes: Genes) -> float:
        """By how much a fair step from this plan changes the cost."""


class Model(ABC):
    """A problem, laid out for one run. Objectives are minimised, so a profit has its sign turned.

    The *cost* is the first objective. A plan's *figures* are its objectives and then its loads.
    """

    layout: Layout
    size: int  # the costings that make one evaluation
    shape: tuple[int, ...]  # of a plan's genes
    dtype: type[np.generic]
    limits: Mapping[str, float | None]  # each one's amount, if that is a fixed number
    baselines: Sequence[float]  # the level from which the size of each objective is measured
    opening_effort = 0  # the costings that laying it out took, if they count
    lack_of_value = ""  # an example, once a plan was ruled out since a formula has no value there

    @property
    def baseline(self) -> float:
        return self.baselines[0]

    @property
    @abstractmethod
    def decisions(self) -> dict[str, Decision]: ...

    @property
    @abstractmethod
    def bounds(self) -> Floats:
        """The lowest and the highest vector, each half a step past the allowed values."""

    @property
    @abstractmethod
    def resolution(self) -> Floats | float:
        """For each number of a vector, about the least change that still matters."""

    @abstractmethod
    def rounded(self, vectors: Floats) -> Plans:
        """The rows of a matrix as plans. They may still need `repair`."""

    @abstractmethod
    def repair(self, genes: Genes) -> int:
        """Take the nearest allowed values. Returns how many were out of bounds."""

    @abstractmethod
    def evaluate(self, genes: Genes) -> tuple[float, bool, int, tuple[float, ...]]:
        """After `repair`: the cost, whether the plan is feasible, the count, and the loads.

        A load is above 1 if its limit is broken. A cost of NaN calls for `explain`.
        """

    @abstractmethod
    def evaluate_until_better(
        self, plans: Plans, figures: Floats, first: int, last: int, best: float
    ) -> tuple[int, bool, int]:
        """Write these plans' figures, up to one whose cost beats `best` or is NaN.

        Returns the place after the last one costed, whether it is such a one, and `repair`'s count.
        """

    @abstractmethod
    def explain(self, genes: Genes) -> None:
        """Say why this plan has no cost."""

    @abstractmethod
    def columns(self, genes: Genes) -> Any:
        """A plan in the plain form in which users give one, and studies store it."""

    @abstractmethod
    def genes(self, columns: Any) -> Genes:
        """The reverse of `columns`. A TypeError says what was expected."""

    @abstractmethod
    def fallback(self) -> Genes:
        """The plan of a run that ends before it has costed one."""

    @abstractmethod
    def draw(self, stream: Stream) -> Genes:
        """Any allowed values, each as likely as the next."""

    @abstractmethod
    def redraw(self, plans: Plans, rate: float, stream: Stream) -> None:
        """`draw` for each product, and for each shared decision, with this probability."""

    @abstractmethod
    def step(self, plans: Plans, rate: float, reach: float, stream: Stream) -> None:
        """As `redraw`, but by a step of up to the share `reach`."""

    @abstractmethod
    def make_fit(self, genes: Genes, strength: float, stream: Stream, account: Account) -> None:
        """Move towards a lean plan, at first by up to the share `strength`, until limits hold."""

    @abstractmethod
    def walker(self, rng: np.random.Generator, account: Account) -> Walker: ...

    @abstractmethod
    def aim(self, weights: Floats) -> None:
        """Let `descend` and `trade` minimise this weighted sum of the objectives."""

    @abstractmethod
    def new_prices(self) -> Floats:
        """The limits' Lagrange multipliers before any `descend`."""

    @abstractmethod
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
        """Let each product improve on its own under the prices, which adapt to the limits."""

    @abstractmethod
    def trade(
        self, genes: Genes, stream: Stream, account: Account, *, moves: int, thorough: bool
    ) -> None:
        """Let pairs of products exchange their shares of the limits."""
