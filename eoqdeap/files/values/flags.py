"""A single number, as typed on the command line."""

import logging

from eoqdeap.files.values import numbers
from eoqdeap.files.values.targets import is_z_value, target
from eoqdeap.model import overall
from eoqdeap.model.product import RATE_KEYS
from eoqdeap.model.variants import TARGETS
from eoqdeap.text import percent, quote

log = logging.getLogger(__name__)

SHARES = {"holding_rate", "inflation", "good_fraction", overall.KEY, "keep_within", *RATE_KEYS}
TEXT_KEYS = {"discount", "breaks", "demand_distribution"}


def parse_value(key: str, text: str, decimal: str | None = None) -> float:
    """A number such as 25% or 1,200.50."""
    typed = numbers.parse(text.strip())
    if typed is None:
        raise ValueError(f"expected a number, got {quote(text)}")
    number = numbers.settle(text, typed, decimal or ("." if "." in text else ""))
    plain = f"{number.normalize():f}"
    if key in TARGETS:
        share = target(key, float(number / 100 if typed.percent else number), typed.percent)
        if is_z_value(key, float(number), typed.percent):
            log.warning("%s: %s is read as a z value, which is %s", key, plain, percent(share))
        return share
    if typed.percent and key not in SHARES:
        hint = "; a share of the price is holding_rate" * (key == "holding_cost")
        raise ValueError(f"expected an amount, not a percentage, got {plain}%{hint}")
    if not typed.percent and key in SHARES - RATE_KEYS and 2 <= abs(number) <= 100:
        meant = f"{(number / 100).normalize():f}"
        raise ValueError(f"does {plain} mean {plain}%? Then write {plain}% or {meant}")
    if not decimal and typed.ambiguous and text.endswith("0") and key not in SHARES:
        log.warning("%s: %s is read as %s, not as thousands", key, text, plain)
    return float(number / 100 if typed.percent else number)
