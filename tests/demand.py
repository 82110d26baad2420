"""Odd problems of every kind of demand, and a reading of docs/demand.md with SciPy alone."""

import math
import random

from scipy import integrate, special, stats

from eoqdeap import Plan
from tests import reference
from tests.formulas import own_problem, random_columns
from tests.problems import odd_problem

REVIEWABLE = ("normal", "poisson", "gamma", "steady")
DEMAND_KINDS = (
    *REVIEWABLE,
    "decay",
    "fuzzy",
    "fuzzy decay",
    *(f"periodic {k}" for k in REVIEWABLE),
)


def odd_keys(rng, product, kind):
    demand, keys = product.demand, {}
    if kind.startswith("periodic"):
        keys["review_days"], kind = rng.choice([1, 7, 30.5, 91]), kind.split()[1]
    if "decay" in kind:
        keys["decay_rate"] = rng.choice([1e-7, 0.2, 0.9, 6])
        keys["disposal_cost"] = rng.choice([None, 2.5])
    if "fuzzy" in kind:
        keys["demand_low"] = demand * rng.choice([0, 0.3, 0.8, 1])
        keys["demand_high"] = demand * rng.choice([1, 1.2, 2.5])
    if kind in ("normal", "poisson", "gamma"):
        keys["service_level"] = rng.choice([None, None, 0.3, 0.9, 0.999])
        keys["fill_rate"] = rng.choice([None, None, 0.6, 0.97])
    if kind == "gamma":
        keys["demand_distribution"] = "gamma"
    if kind in ("normal", "gamma"):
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


def demand_in(product, years, *, delays=True):
    """Its distribution, or None if it is certain or planned as steady."""
    priced = product.backorder_cost is not None or product.backorder_cost_per_year is not None
    if not (product.demand and (product.service_level or product.fill_rate or priced)):
        return None
    mean = product.demand * years
    if product.demand_distribution == "poisson":
        return stats.poisson(mean)
    variance = years * (product.demand_sd or 0) ** 2
    variance += delays * (product.demand * (product.lead_time_sd_days or 0) / 365) ** 2
    if product.demand_distribution == "gamma" and variance:
        return stats.gamma(mean**2 / variance, scale=variance / mean)
    return stats.norm(mean, math.sqrt(variance)) if variance else None


def lead_demand(product):
    """What a reorder point must cover."""
    return demand_in(product, (product.lead_time_days + (product.review_days or 0)) / 365)


def tail_and_loss(law, mean):
    """P(X > y), and the mean of max(X - y, 0)."""
    if law is None:
        return (lambda y: float(mean > y)), (lambda y: max(mean - y, 0))
    spread = law.std()
    if law.dist.name == "gamma":
        shape, scale = (mean / spread) ** 2, spread**2 / mean

        def tail(y, more=0):
            return special.gammaincc(shape + more, max(y, 0) / scale)

        return tail, lambda y: mean * tail(y, 1) - y * tail(y)

    def above(y):
        return math.erfc((y - mean) / spread / math.sqrt(2)) / 2

    def owed(y):
        density = math.exp(-(((y - mean) / spread) ** 2) / 2) / math.sqrt(2 * math.pi)
        return spread * density + (mean - y) * above(y)

    return above, owed


def over_positions(product, years, point, good, *, delays=True):
    """The units short, and the mean backlog, if the position is spread evenly over one order."""
    law, mean = demand_in(product, years, delays=delays), product.demand * years
    spread = law.std() if law else 0
    if law and product.demand_distribution == "poisson":
        demands = range(int(mean + 12 * spread + 30))
        chances = list(zip(demands, law.pmf(demands), strict=True))
        tops = range(point + 1, point + round(good) + 1)
        waiting = sum(p * max(x - top, 0) for top in tops for x, p in chances) / good
        return sum(p * (x >= top) for top in tops for x, p in chances), waiting
    ends = (point, point + good)
    bends = {0, *(mean + k * spread for k in (-8, -3, 0, 3, 8))}
    bends = [y for y in bends if ends[0] < y < ends[1]] or None
    short, owed = (
        integrate.quad(function, *ends, points=bends, epsabs=1e-11, limit=200)[0]
        for function in tail_and_loss(law, mean)
    )
    return short, owed / good


def random_cycle(product, lead, good, backorder):
    """Or any with a review period."""
    years, review = product.lead_time_days / 365, (product.review_days or 0) / 365
    point = math.ceil(product.demand * (years + review) - 1e-9) - backorder
    (short, waiting), lines = over_positions(product, years, point, good), 1
    if review:
        midway, last = (
            over_positions(product, years + s * review, point, good)[1] for s in (0.5, 1)
        )
        short = good * min(max((last - waiting) / (product.demand * review), 0), 1)
        waiting = (waiting + 4 * midway + last) / 6
        sold = over_positions(product, review, 0, good, delays=False)[0]
        lines = min(sold / (product.demand * review), 1)
    middle = point + (good + bool(lead and product.demand_distribution == "poisson")) / 2
    peak = good + point - product.demand * years
    return {
        "cycle": good / product.demand, "peak": peak, "lines": lines,
        "stock": middle - product.demand * (years + review / 2) + waiting,
        "waiting": waiting, "short": short, "lost": 0, "selling": min(peak, good) / product.demand,
        "service_level": lead and lead.cdf(point), "fill_rate": 1 - short / good,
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
    if (lead := lead_demand(product)) or (product.review_days and product.demand):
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
            "ordering": product.order_cost * c.get("lines", 1),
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
