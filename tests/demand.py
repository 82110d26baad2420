"""Odd problems of every kind of demand, and a reading of docs/demand.md with SciPy alone."""

import math
import random

from scipy import integrate, stats

from eoqdeap import Plan
from tests import reference
from tests.formulas import own_problem, random_columns
from tests.problems import odd_problem

DEMAND_KINDS = ("decay", "normal", "poisson", "fuzzy", "fuzzy decay", "steady")


def odd_keys(rng, product, kind):
    demand, keys = product.demand, {}
    if "decay" in kind:
        keys["decay_rate"] = rng.choice([1e-7, 0.2, 0.9, 6])
        keys["disposal_cost"] = rng.choice([None, 2.5])
    if "fuzzy" in kind:
        keys["demand_low"] = demand * rng.choice([0, 0.3, 0.8, 1])
        keys["demand_high"] = demand * rng.choice([1, 1.2, 2.5])
    if kind in ("normal", "poisson"):
        keys["service_level"] = rng.choice([None, None, 0.3, 0.9, 0.999])
        keys["fill_rate"] = rng.choice([None, None, 0.6, 0.97])
    if kind == "normal":
        keys["demand_sd"] = demand * rng.choice([0.001, 0.05, 0.15])
        keys["lead_time_sd_days"] = rng.choice([None, 4])
    if kind == "poisson":
        keys |= {"demand_distribution": "poisson", "good_fraction": 1}
    shelf_life = rng.choice([None, None, None, 200])
    return keys | {"lead_time_days": rng.choice([1, 14, 73]), "shelf_life_days": shelf_life}


def with_kinds(problem, seed, kinds=DEMAND_KINDS):
    rng = random.Random(seed)
    return problem.replace(
        products=[dict(p) | odd_keys(rng, p, rng.choice(kinds)) for p in problem.products]
    )


def mixed_problem(seed, products=3, size=24):
    """Any kinds, with formulas half the time, and limits near what some plan uses."""
    problem = with_kinds((own_problem if seed % 2 else odd_problem)(seed, products, size), seed)
    rng = random.Random(seed)
    for name, (used, _) in Plan.price(problem, random_columns(problem, seed)).limits.items():
        amount = min(used * rng.uniform(0.7, 1.3) + 0.01, 1e15)
        problem = problem.with_limit(name, float(f"{amount:.4g}"))
    return problem.replace()


def lead_demand(product):
    """Its distribution, or None if demand is planned as steady."""
    years, priced = product.lead_time_days / 365, product.backorder_cost is not None
    priced = priced or product.backorder_cost_per_year is not None
    if not (product.demand and (product.service_level or product.fill_rate or priced)):
        return None
    if product.demand_distribution == "poisson":
        return stats.poisson(product.demand * years)
    variance = years * (product.demand_sd or 0) ** 2
    variance += (product.demand * (product.lead_time_sd_days or 0) / 365) ** 2
    return stats.norm(product.demand * years, math.sqrt(variance)) if variance else None


def random_cycle(product, lead, good, backorder):
    """The stock position is spread evenly over one order above the reorder point."""
    mean, spread = lead.mean(), lead.std()
    point = math.ceil(mean - 1e-9) - backorder
    if product.demand_distribution == "poisson":
        demands = range(int(mean + 12 * spread + 30))
        chances = list(zip(demands, lead.pmf(demands), strict=True))
        tops = range(point + 1, point + round(good) + 1)
        waiting = sum(p * max(x - top, 0) for top in tops for x, p in chances) / good
        short = sum(p * (x >= top) for top in tops for x, p in chances)
        middle = point + (good + 1) / 2
    else:
        ends = (point, point + good)
        bends = [y for k in (-8, -3, 0, 3, 8) if ends[0] < (y := mean + k * spread) < ends[1]]

        def over_an_order(function):
            return integrate.quad(function, *ends, points=bends or None, epsabs=1e-11)[0]

        def above(y):
            return math.erfc((y - mean) / spread / math.sqrt(2)) / 2

        def owed(y):
            density = math.exp(-(((y - mean) / spread) ** 2) / 2) / math.sqrt(2 * math.pi)
            return spread * density + (mean - y) * above(y)

        short, waiting, middle = over_an_order(above), over_an_order(owed) / good, point + good / 2
    peak = good + point - mean
    return {
        "cycle": good / product.demand, "peak": peak, "stock": middle - mean + waiting,
        "waiting": waiting, "short": short, "lost": 0, "selling": min(peak, good) / product.demand,
        "service_level": lead.cdf(point), "fill_rate": 1 - short / good,
    }  # fmt: skip


def certain_cycle(product, demand, good, backorder):
    peak, rate = good - backorder, product.decay_rate or 0
    selling = math.log1p(rate * peak / demand) / rate if rate else peak / demand

    def left(years):
        """The stock that lasts this long."""
        return demand * math.expm1(rate * years) / rate if rate else demand * years

    held, cycle = integrate.quad(left, 0, selling)[0], selling + backorder / demand
    return {
        "cycle": cycle, "peak": peak, "stock": held / cycle, "short": backorder,
        "waiting": backorder**2 / 2 / demand / cycle, "lost": rate * held, "selling": selling,
    }  # fmt: skip


def cycles_of(product, order, backorder):
    """The cycle at each possible demand, with its weight."""
    good = float(reference.exact(product.good_fraction) * order)
    if lead := lead_demand(product):
        return [(1, random_cycle(product, lead, good, backorder))]
    low, high = (
        product.demand if d is None else d for d in (product.demand_low, product.demand_high)
    )
    weighted = ((1 / 6, low), (4 / 6, product.demand), (1 / 6, high))
    return [
        (w, certain_cycle(product, demand, good, backorder)) for w, demand in weighted if demand
    ]


def priced(problem, product, order, backorder):
    """The cost parts by name, the space and the invoice."""
    good = reference.exact(product.good_fraction) * order
    reached = reference.tiers_reached(problem, product, order)
    days = [tier.grace_days for tier in reached if tier.grace_days is not None]
    rate, space, most, costs = problem.holding_rate_of(product), 0, 0, {}
    for weight, c in cycles_of(product, order, backorder):
        late = 0
        if days and product.late_fee_per_year is not None:
            late = max(c["selling"] - days[-1] / 365, 0)
        invoice = float(reference.list_invoice(problem, product, good))
        if late > 1e-12:
            invoice = max(invoice, good * product.tiers[0].price)
        cycles = problem.horizon / c["cycle"]
        if growth := problem.inflation:
            cycles = math.expm1(growth * problem.horizon) / math.expm1(growth * c["cycle"])
        parts = {
            "ordering": product.order_cost,
            "holding": (product.holding_cost + rate * invoice / good) * c["stock"] * c["cycle"],
            "shortage": (product.backorder_cost or 0) * c["short"]
            + (product.backorder_cost_per_year or 0) * c["waiting"] * c["cycle"],
            "delay": (product.late_fee_per_year or 0) * late,
            "purchase": invoice,
            "disposal": (product.disposal_cost or 0) * c["lost"],
        }
        costs = {name: costs.get(name, 0) + weight * cycles * part for name, part in parts.items()}
        space, most = max(space, product.space * c["peak"]), max(most, invoice)
    return costs, space, most
