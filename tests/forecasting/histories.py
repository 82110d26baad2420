"""Sales with known seasons, trends and lumps, as tables."""

import numpy as np
import pandas

from eoqdeap import load_problem

KEYS = {"order_cost": 2, "holding_rate": 0.25, "fill_rate": 0.95}
MONTH = 365 / 12
MONTHLY = KEYS | {"lead_time_days": MONTH, "review_days": MONTH}
WEEKLY = KEYS | {"lead_time_days": 14, "review_days": 7}


def table(sales, period="MS", **columns):
    """A row of `sales` for each product, from January 2020 on."""
    sales = np.atleast_2d(sales)
    dates = pandas.date_range("2020-01-01", periods=sales.shape[1], freq=period)
    recorded = pandas.DataFrame(sales, columns=dates.strftime("%Y-%m-%d"))
    keys = {"product": [f"P{i}" for i in range(len(sales))], "unit cost": 20} | columns
    return pandas.concat([pandas.DataFrame(keys), recorded], axis=1)


def forecast(sales, period="MS", columns=None, **keys):
    usual = MONTHLY if period == "MS" else WEEKLY
    source = table(sales, period, **(columns or {}))
    return load_problem(source, forecast=True, **usual | keys).products


def peak(length, at, cycle=12):
    """A mean of about 1, and ten times as high at the peak as out of season."""
    return 0.3 + 2.8 * np.exp(2.5 * (np.cos(2 * np.pi * (np.arange(length) - at) / cycle) - 1))


def noisy(means, seed=0, spread=0.15):
    rng = np.random.default_rng(seed)
    return rng.poisson(means * rng.gamma(spread**-2, spread**2, np.shape(means)))


def lumpy(products, length, seed=0):
    rng = np.random.default_rng(seed)
    sizes = np.exp(rng.normal(1.5, 0.8, (products, 1)) + rng.normal(0, 0.6, (products, length)))
    return (rng.random((products, length)) < rng.uniform(0.1, 0.3, (products, 1))) * np.ceil(sizes)
