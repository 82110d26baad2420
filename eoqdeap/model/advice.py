"""Warnings about input that is legal but probably not what was meant."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import pairwise

from eoqdeap.core.formulas.grammar import words_in
from eoqdeap.core.formulas.zeros import idle_names
from eoqdeap.model import overall
from eoqdeap.model.demand_advice import DOUBTS, INTERVAL_DOUBTS
from eoqdeap.model.lines import Line
from eoqdeap.model.names import KEYS, KNOWN
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import DEMAND_KEYS, Product
from eoqdeap.model.records import packed
from eoqdeap.model.suppliers import mean_order, reaches
from eoqdeap.model.variants import TARGETS
from eoqdeap.remarks import Remarks
from eoqdeap.text import quote, some, some_products

log = Remarks(__name__)

_BACKORDERS = "no product allows backorders; give backorder_cost or backorder_cost_per_year, even 0"
_PRICES = "no product has a price"
# The names that are 0 unless a product passes a test, and what to say if none does.
NEEDS: dict[str, tuple[Callable[[Product], object], str]] = {
    **dict.fromkeys(
        ("backorder", "short", "waiting"), (lambda p: p.allows_backorders, _BACKORDERS)
    ),
    **dict.fromkeys(("price", "invoice"), (lambda p: any(t.price for t in p.tiers), _PRICES)),
    "lost": (lambda p: p.decay_rate, "it counts what spoils, and no product has a decay_rate"),
    "late": (lambda p: p.can_be_late, "no product has both grace_days and late_fee_per_year"),
}


def warn_about_problem(problem: Problem, source: object) -> None:
    _warn_about_suppliers(problem, source)
    problem = problem.at_intervals()
    spelt = {product.name: _plain(product.name) for product in problem.products}
    spellings = Counter(spelt.values())
    # The textbook's EOQ has no prices at all.
    priced = any(p.tiers[0].price or (p.demand and not p.holding_cost) for p in problem.products)
    doubts: dict[str, Callable[[Product], bool]] = {
        "grace_days without late_fee_per_year have no effect": lambda product: (
            product.tiers[0].grace_days is not None and not product.can_be_late
        ),
        "late_fee_per_year without grace_days has no effect": lambda product: (
            product.late_fee_per_year is not None and not product.can_be_late
        ),
        "no holding cost at all (set holding_rate or holding_cost)": lambda product: (
            not (
                product.holding_cost
                or problem.holding_rate_of(product)
                or "holding" in problem.costs
            )
        ),
        "holding_rate is above 100% a year": lambda product: problem.holding_rate_of(product) > 1,
        "a price is 0": lambda product: priced and not all(tier.price for tier in product.tiers),
        "names differ only in letter case or style, and are taken as different products": (
            lambda product: spellings[spelt[product.name]] > 1
        ),
        "backorders are free": lambda product: (
            product.prices_backorders
            and not (product.is_random and (product.service_level or product.fill_rate))
            and not (problem.costs or problem.overall_fill_rate)
            and not (product.backorder_cost or product.backorder_cost_per_year)
        ),
        "the price rises with the quantity": lambda product: any(
            upper.price > lower.price for lower, upper in pairwise(product.tiers)
        ),
    }
    ordered = [product for product in problem.products if product.demand]
    for doubt, applies in doubts.items():
        _warn(f"{source}: {doubt}", filter(applies, ordered), problem)
    keyed = [product for product in ordered if product.model_fields_set & DEMAND_KEYS]
    for doubt, applies in DOUBTS.items():
        _warn(f"{source}: {doubt}", filter(applies, keyed), problem)
    if problem.capacity is not None and not any(product.space for product in problem.products):
        log.warning("%s: capacity has no effect, since no product has a space", source)
    elif problem.capacity is not None:
        unsized = (product for product in ordered if "space" not in product.model_fields_set)
        _warn(f"{source}: no space is given, so none of the capacity is used", unsized, problem)
    if problem.has_formulas:
        warn_about_formulas(problem, source)
    if abs(problem.inflation) >= 1:
        log.warning("%s: inflation is %.0f%% a year", source, 100 * problem.inflation)


def _warn_about_suppliers(problem: Problem, source: object) -> None:
    named = dict.fromkeys(tier.supplier for product in problem.products for tier in product.tiers)
    spellings = Counter(_plain(name) for name in named if name)
    if alike := [quote(name) for name in named if name and spellings[_plain(name)] > 1]:
        log.warning(
            "%s: names differ only in letter case or style, and are taken as different "
            "suppliers: %s", source, some(alike),
        )  # fmt: skip
    if not problem.suppliers:
        return
    if idle := [quote(name) for name in problem.suppliers if name not in named]:
        log.warning("%s: no product names the supplier %s", source, some(idle))
    if unplanned := [
        quote(name)
        for name, terms in problem.suppliers.items()
        if terms.order_cost and not terms.review_days and name in named
    ]:
        log.warning(
            "%s: without review_days, a supplier's order_cost counts only for its products that "
            "have none of their own; give --review-days for %s", source, some(unplanned),
        )  # fmt: skip
    short, overruled, charged_twice = [], [], []
    for name, places in problem.supplied.items():
        terms, products = problem.suppliers[name], [problem.products[place] for place in places]
        if not reaches(value := mean_order(products, terms.review_days[-1]), terms.min_order_value):
            short.append(f"{quote(name)} ({value:,.2f} of {terms.min_order_value:,.2f})")
        overruled += [
            p
            for p in products
            if p.review_days is not None and (p.review_days,) != terms.review_days
        ]
        if terms.order_cost and all(p.order_cost == terms.order_cost for p in products):
            charged_twice.append(quote(name))
    if charged_twice:
        log.warning(
            "%s: the same order_cost is paid for each purchase order, and again for each of its "
            "lines, with %s; if that is not meant, set their products' own to 0",
            source, some(charged_twice),
        )  # fmt: skip
    if short:
        log.warning(
            "%s: even at the longest interval, which is taken, the mean order is below the "
            "minimum of %s", source, some(short),
        )  # fmt: skip
    _warn(
        f"{source}: a product's own review_days is not used, since its supplier has one",
        overruled,
        problem,
    )


def warn_about_formulas(problem: Problem, source: object) -> None:
    texts = [*problem.define.values(), *problem.costs.values(), *problem.limits.values()]
    texts += [objective.text for objective in problem.objectives[1:]]
    named = {word for text in texts for word in words_in(text)}
    if idle := [quote(name) for name in problem.data if name not in named]:
        log.warning("%s: no formula uses the data %s", source, some(idle))
    for name in problem.data:
        if all(name in product.data for product in problem.products):
            log.warning("%s: every product has its own %s, which wins", source, quote(name))
    zeros = {name: why for name in named if (why := _why_always_0(problem, name))}
    formulas = [("cost", label, formula) for label, formula in problem.own_costs.items()]
    formulas += [
        ("limit", its.name, its.use) for its in problem.all_limits if its.name in problem.limits
    ]
    formulas += [("objective", its.name, its.use) for its in problem.measures]
    for kind, label, formula in formulas:
        names, whole = idle_names(formula, zeros)
        if whole and label == overall.LIMIT and problem.overall_fill_rate:
            log.warning(
                "%s: overall_fill_rate has no effect, since no product can run short; that takes "
                "a lead time or review_days, and a demand_sd", source,
            )  # fmt: skip
        elif names:
            subject = f"{'the' if whole else 'a term of the'} {kind} {quote(label)}"
            reasons = "; ".join(f"{name} is 0, since {zeros[name]}" for name in sorted(names))
            log.warning("%s: %s can only be 0: %s", source, subject, reasons)


def _why_always_0(problem: Problem, name: str) -> str:
    """Empty, if the name has another value for some product."""
    products = [product for product in problem.products if product.demand]
    if name in NEEDS:
        has_it, lack = NEEDS[name]
        return "" if any(map(has_it, products)) else lack
    if name == "holding_rate":
        values = list(map(problem.holding_rate_of, products))
    elif name in KEYS:
        values = [getattr(product, name) for product in products]
    elif name in KNOWN or name in problem.define:
        return ""
    else:
        values = [{**problem.data, **product.data}[name] for product in products]
    return "" if any(values) else "no product has another value for it"


def warn_about_plan(plan: Plan) -> None:
    problem = plan.settled
    wider = problem.model_copy(update={"max_cycle": 1e6 * problem.max_cycle})
    records = packed(problem)
    ends = zip(plan.lines, records["smallest"].tolist(), records["largest"].tolist(), strict=True)
    held_back = [
        problem.products[index]
        for index, (line, smallest, largest) in enumerate(ends)
        if smallest < line.order == largest < wider.orders(index)[-1]
    ]
    cap = f"max_cycle = {problem.max_cycle:g} caps the years that it may last"
    _warn(f"a larger order might be cheaper, but {cap}", held_back, problem)
    underserved = (
        product
        for product, line in zip(problem.products, plan.lines, strict=True)
        if any(_misses(getattr(line, key), getattr(product, key)) for key in TARGETS)
    )
    _warn("even the most safety stock that is allowed misses the target", underserved, problem)
    if problem.overall_fill_rate:
        pairs = zip(problem.products, plan.lines, strict=True)
        _warn(
            "the overall fill rate is reached by serving less than half of some products' demand "
            "from stock; --fill-rate sets a floor for each",
            (product for product, line in pairs if _is_starved(product, line)),
            problem,
        )
    reviewed = [product for product in problem.products if product.review_days and product.demand]
    for doubt, applies in INTERVAL_DOUBTS.items():
        _warn(f"{doubt}; allow only shorter review_days", filter(applies, reviewed), problem)


def _is_starved(product: Product, line: Line) -> bool:
    return line.short_per_year > product.demand / 2 * (1 + 1e-6)


def _misses(reached: float | None, target: float | None) -> bool:
    return reached is not None and target is not None and reached < target - 1e-6


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _warn(message: str, products: Iterable[Product], problem: Problem) -> None:
    if names := [quote(product.name) for product in products]:
        log.warning("%s: %s", message, some_products(names, len(problem.products)))
