"""Why no plan exists: which limits are too tight, and what is enough to loosen them by."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from decimal import ROUND_CEILING, Context, Decimal

from eoqdeap.core.jit import clock
from eoqdeap.core.tolerance import slack
from eoqdeap.text import figure

AMPLE = 1e15
EXPLAINING_SECONDS = 1.5

Amounts = Mapping[str, float]  # by the limit's name


class Trials(ABC):
    """A model whose limits can be changed. Each counts as a use that must not pass an amount."""

    amounts: Amounts
    signs: Mapping[
        str, int
    ]  # -1 for a limit from below, whose two sides count with their signs turned
    unfixed: Collection[str]  # the limits whose use is their excess, and whose amount is 0
    unsettled: Collection[str] = ()  # those whose least use is not proven

    @abstractmethod
    def some_plan(self, changed: Amounts, deadline: float) -> tuple[Amounts | None, bool]:
        """The uses of any plan that is found, and whether there is proven to be none.

        A limit with an infinite amount is dropped, and its use need not be given.
        """

    def least_use(
        self, enough: Amounts, uses: Amounts, name: str, least: float, deadline: float
    ) -> tuple[Amounts, bool]:
        """The uses of the plan that needs least of one limit, and whether none needs less."""
        middle = least
        while (
            not (settled := uses[name] - least <= 1e-7 * abs(least) + 4e-9) and clock() < deadline
        ):
            leaner, hopeless = self.some_plan({**enough, name: middle}, deadline)
            uses, least = leaner or uses, middle if hopeless else least
            middle = (least + uses[name]) / 2
        return uses, settled

    def need(self, name: str, use: float) -> str:
        if name in self.unsettled:
            return f"no plan keeps {name}"
        if name in self.unfixed:
            return f"the plan that comes nearest to {name} misses it by {figure(use)}"
        if self.signs[name] > 0:
            return f"even the plan that uses least needs {figure(use)} of {name}"
        return f"no plan reaches more than {figure(0 - use)} of {name}"

    def too_tight(self, name: str) -> str:
        if name in self.unfixed:
            return f"{name} is too tight"
        amount = figure(0 + self.signs[name] * self.amounts[name])
        return f"{name} {amount} is too {'small' if self.signs[name] > 0 else 'large'}"


def explain(trials: Trials, deadline: float, needed: Amounts) -> str:
    """`needed` has the least use of each limit that is too small whatever the others are.

    A shortfall is stated only with a plan in hand that keeps every limit once it is added.
    """
    amounts, causes = trials.amounts, [trials.need(*its) for its in needed.items()]
    raised = dict(needed)
    uses: Amounts | None = needed
    if len(amounts) > 1:
        uses, hopeless = None, not needed
        if needed and max(needed.values()) < AMPLE:
            uses, hopeless = trials.some_plan(dict.fromkeys(needed, AMPLE), soon(deadline))
        while hopeless and len(raised) < len(amounts) - 1:
            *others, last = _clash(trials, raised, deadline)
            causes.append(f"{' and '.join([*others, last])} can each be met, but not together")
            raised[last] = amounts[last]
            uses, hopeless = trials.some_plan(dict.fromkeys(raised, AMPLE), soon(deadline))
    opening = f"no feasible plan: {'; '.join(causes) or 'none keeps every limit'}"
    if not uses:
        return opening
    shortfalls, enough = [], dict.fromkeys(raised, AMPLE)
    for name, least in raised.items():
        uses, settled = trials.least_use(enough, uses, name, least, soon(deadline))
        enough[name] = max(uses[name], amounts[name])
        if uses[name] - amounts[name] > slack(amounts[name]):
            shortfall = "at most " * (not settled) + _rounded_up(uses[name], amounts[name])
            shortfalls.append(f"{trials.too_tight(name)} by {shortfall}")
    kept = " and ".join(name for name in amounts if name not in raised)
    advice = f"With {kept} unchanged, " if kept else "So "
    return f"{opening}. {advice}{', and '.join(shortfalls)}"


def soon(deadline: float) -> float:
    """Near the edge, a proof that nothing fits is the hardest there is, and not worth a wait."""
    return min(deadline, clock() + EXPLAINING_SECONDS)


def _clash(trials: Trials, lifted: Amounts, deadline: float) -> list[str]:
    """As few of the other limits as can be found that still leave no plan."""
    dropped = dict.fromkeys(lifted, math.inf)
    for name in (name for name in trials.amounts if name not in lifted):
        fewer = dropped | {name: math.inf}
        if len(trials.amounts) - len(fewer) > 1 and trials.some_plan(fewer, soon(deadline))[1]:
            dropped = fewer
    return [name for name in trials.amounts if name not in dropped]


def _rounded_up(use: float, amount: float) -> str:
    """Their difference, but for the rounding in a sum, which a limit forgives."""
    exact = Decimal(use - amount) - Decimal(slack(use)) / 2
    return figure(float(Context(7, ROUND_CEILING).plus(exact)))
