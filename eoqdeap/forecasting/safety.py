"""One factor on all deviations, at which the known history would have kept the promise."""

from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.spread import laws
from eoqdeap.forecasting.sums import ratio
from eoqdeap.forecasting.terms import Terms
from eoqdeap.forecasting.warehouse import Warehouse
from eoqdeap.model.service import points_for_fill_rate

FACTORS = np.array([0.5, 0.75, 1, 1.4, 2, 3])
MOST_PERIODS, FEWEST_PERIODS = 52, 3
MEMORY = 40  # periods
USUAL_DOUBT = 0.2  # how far the factor's logarithm is from 0, on most data
LARGER_LOTS = 1.12  # than the textbook's, as the best ones are when demand is random
# Of the shortage that the targets allow. The future holds surprises that the past did not.
AIMED_AT = 0.88
MOST_REPLAYED = 1_000  # products; of more, the largest half of this and a sample of the rest


class Safety(NamedTuple):
    factor: float = 1.0
    periods: int = 0  # that it rests on
    reached: float | None = None  # the fill rate in those, at the highest factor, if far too low
    highest: float = FACTORS[-1]


def calibrate(sold: Floats, means: Floats, variances: Floats, terms: Terms, first: int) -> Safety:
    """Replays the later half of the history, from period `first` at the earliest.

    Row t of `means` and `variances` has what was forecast before period t.
    """
    length, settling = len(sold), int(np.median(terms.horizons))
    start = max(first, min(length // 2, length - 2 * settling) - settling, length - MOST_PERIODS)
    chosen, weights = _sample(sold[start:].sum(axis=0) * terms.has_target)
    if length - start - settling < FEWEST_PERIODS or not len(chosen):
        return Safety()
    sold, means, variances = (its[start:length, chosen] for its in (sold, means, variances))
    terms, fading = terms.of(chosen), (1 - 1 / MEMORY) ** np.arange(length - start)[::-1]
    # Nobody stocks what has never sold, and a product's first periods only show its first stock.
    counts = (np.cumsum(means > 0, axis=0) > terms.horizons) * weights * fading[:, None]
    if not (wanted := (counts * sold).sum(axis=1)).any():
        return Safety()
    allowed = (counts * sold).sum(axis=0) @ (1 - terms.fill_rates)
    shorts = np.array(
        [(counts * _short(sold, means, variances * k**2, terms)).sum(axis=1) for k in FACTORS]
    )
    reached = 1 - shorts[-1].sum() / wanted.sum() if shorts[-1].sum() > 2 * allowed else None
    return Safety(
        _factor(shorts, wanted, AIMED_AT * allowed), int(np.count_nonzero(wanted)), reached
    )


def _sample(volumes: Floats) -> tuple[Places, Floats]:
    """The products to replay, and how many each stands for."""
    ranked = np.argsort(-volumes, kind="stable")[: np.count_nonzero(volumes)]
    largest, others = np.split(ranked, [MOST_REPLAYED // 2])
    stride = max(-(-2 * len(others) // MOST_REPLAYED), 1)
    others = others[stride // 2 :: stride]
    return np.r_[largest, others], np.repeat([1.0, stride], [len(largest), len(others)])


def _short(sold: Floats, means: Floats, variances: Floats, terms: Terms) -> Floats:
    """The units short in each period, if each had been planned by its forecast."""
    lots, in_lead = LARGER_LOTS * terms.lots(means / terms.horizons), terms.leads / terms.horizons
    points = points_for_fill_rate(
        lots, terms.fill_rates, law=laws(means, variances), review_demand=means * (1 - in_lead),
        lead_demand=means * in_lead, lead_spread=np.sqrt(variances * in_lead),
        covered_demand=means, covered_spread=np.sqrt(variances),
    )  # fmt: skip
    points -= 0.5  # a proof finds a lot at which rounding the point up wastes next to nothing
    warehouse, short = Warehouse(terms.leads), np.zeros_like(sold)
    phases = np.arange(sold.shape[1])  # so that not all products are reviewed together
    for period, (lot, point) in enumerate(zip(lots, points, strict=True)):
        warehouse.take_in(means[period] > 0, point, lot)
        is_reviewed = warehouse.is_stocked & ((period + phases) % terms.reviews == 0)
        warehouse.order(is_reviewed * lot * np.maximum((point - warehouse.position) // lot + 1, 0))
        short[period] = warehouse.sell(sold[period]).short
    return short


def _factor(shorts: Floats, wanted: Floats, allowed: float) -> float:
    """Where the units short are those allowed; but nearer to 1, the more that is due to chance."""
    logs, totals = np.log(FACTORS), shorts.sum(axis=1)
    service = np.maximum.accumulate(-np.log(totals + allowed / 1000))
    fitting = np.interp(-np.log(allowed), service, logs)
    nearest = np.abs(logs - fitting).argmin()
    if not totals[nearest]:
        return 1.0
    scatter = np.linalg.norm(shorts[nearest] / totals[nearest] - wanted / wanted.sum())
    doubt = ratio(scatter, np.gradient(service, logs)[nearest], np.inf)
    return float(np.exp(fitting * USUAL_DOUBT**2 / (USUAL_DOUBT**2 + doubt**2)))
