"""How figures are written in every form of a report. A missing one is a dash."""

import math
from collections.abc import Sequence

from eoqdeap.text import figure, some

MISSING = "-"


def amount(number: float | None) -> str:
    """As many digits as a reader can use."""
    if number is None:
        return MISSING
    if abs(number) >= 1e15 or 0 < abs(number) < 0.001:
        return f"{number:.2e}"
    decimals = 0 if abs(number) >= 1000 or not number else 1 if abs(number) >= 10 else 3
    return f"{number:,.{decimals}f}"


def digits(number: float | None) -> str:
    """Three that are significant, for figures of any size."""
    if number is None or not number or abs(number) >= 100:
        return fixed(number, 0)
    return f"{number:#.3g}".removesuffix(".") if abs(number) >= 0.001 else f"{number:.1e}"


def fixed(number: float | None, decimals: int = 2) -> str:
    return MISSING if number is None else f"{number:,.{decimals}f}"


def scientific(number: float | None) -> str:
    return MISSING if number is None else f"{number:.1e}" if number else "0"


def percent(share: float) -> str:
    """Never 0% for some, nor 100% for most."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def p_value(p: float | None) -> str:
    return MISSING if p is None else f"{p:.3f}" if p >= 0.001 else f"{max(p, 1e-300):.1e}"


def listing(names: Sequence[str], most: int = 8) -> str:
    """As in a sentence: a, b and c."""
    if not 1 < len(names) <= most:
        return some(names, most)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def span(ends: Sequence[float]) -> str:
    """As in: 2 to 5; or one number, if they are the same."""
    return " to ".join(map(figure, dict.fromkeys(ends)))


def titled(name: str) -> str:
    return name[0].upper() + name[1:]


def money(amount: float) -> str:
    return f"{amount:,.2f}" if math.isfinite(amount) else "unbounded"


def price(amount: float) -> str:
    return f"{amount:,.2f}" if amount >= 1 or not amount else f"{amount:#.3g}"


def period_of(horizon: float) -> str:
    return "a year" if horizon == 1 else f"over {figure(horizon)} years"
