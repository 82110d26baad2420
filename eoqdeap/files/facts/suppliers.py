"""A product with several suppliers takes the preferred one, or else the cheapest for it alone."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from eoqdeap.errors import EoqdeapError
from eoqdeap.files.facts.catalogue import Catalogue
from eoqdeap.files.facts.clashes import validated
from eoqdeap.files.tables.account import Account
from eoqdeap.files.validation import expectation
from eoqdeap.model import overall
from eoqdeap.model.problem import Problem
from eoqdeap.text import count, quote, some

CostsAlone = Callable[[Problem], Sequence[float]]  # each product's least cost
LIMIT_KEYS = ("capacity", "budget", "limits", overall.KEY)


def choose_suppliers(
    read: Catalogue, with_products: Callable[[list[Any]], dict[str, Any]], costs_alone: CostsAlone
) -> None:
    """`with_products` gives the keys of the problem that has these products."""

    def problem_with(choice: Mapping[str, str]) -> Problem:
        keys = with_products([read.keys_of(*offer) for offer in choice.items()])
        if isinstance(suppliers := keys.get("suppliers"), dict):  # alone, it has no order days
            keys["suppliers"] = {name: _any_day(terms) for name, terms in suppliers.items()}
        if (share := keys.get(overall.KEY)) is not None:  # or a long lead time would cost nothing
            keys["products"] = [{"fill_rate": share} | its for its in keys["products"]]
        return validated({k: v for k, v in keys.items() if k not in LIMIT_KEYS}, read.unasked)

    account, sources, planned = read.account, read.sources, set(read.products)
    rivals = {name: its for name, its in sources.rivals.items() if len(its) > 1 and name in planned}
    sources.chosen |= _cheapest(account, rivals, problem_with, costs_alone)
    for names, whom in (
        (planned.intersection(sources.preferred), "the preferred one"),
        (rivals, "the one with the cheapest plan"),
    ):
        if names:
            offers = (f"{quote(name)} from {quote(sources.chosen[name])}" for name in sorted(names))
            account.note(
                f"{count(len(names), 'product')} with several suppliers: each takes {whom} ("
                + some(offers, 3)
                + ")"
            )
    if rivals and any(map(with_products([]).get, LIMIT_KEYS)):
        account.doubt(
            "suppliers are chosen as if there were no limits; if a limit binds, one with smaller "
            "orders may be better, and --where tries another"
        )
    account.doubt_about(
        [name for name in sources.rivals if name in planned and read.borrows_lead_time(name)],
        "the chosen supplier states no lead time, so the product's longest is taken: ",
    )


def _any_day(terms: object) -> object:
    return terms | {"review_days": ()} if isinstance(terms, dict) else terms


def _cheapest(
    account: Account,
    rivals: Mapping[str, Sequence[str]],
    problem_with: Callable[[Mapping[str, str]], Problem],
    costs_alone: CostsAlone,
) -> dict[str, str]:
    """Of equal costs, the shorter lead time wins, and then the lower price.

    `problem_with` makes a problem of some products, each with one of its suppliers.
    """
    standings: dict[str, list[tuple[float, float, float, str]]] = defaultdict(list)
    barred: list[tuple[str, str]] = []

    def enter(choice: dict[str, str]) -> None:
        try:
            problem = problem_with(choice)
            costs = costs_alone(problem)
        except (ValidationError, EoqdeapError) as error:
            pairs = list(choice.items())
            if len(pairs) == 1:
                [(name, supplier)] = pairs
                barred.append((name, f"{quote(supplier)} for {quote(name)} ({_reason(error)})"))
            else:
                enter(dict(pairs[: len(pairs) // 2]))
                enter(dict(pairs[len(pairs) // 2 :]))
            return
        for product, cost in zip(problem.products, costs, strict=True):
            terms = product.lead_time_days or 0, product.tiers[0].price, choice[product.name]
            standings[product.name].append((float(f"{cost:.11g}"), *terms))

    for turn in range(max(map(len, rivals.values()), default=0)):
        enter({name: its[turn] for name, its in rivals.items() if turn < len(its)})
    # A product that no supplier fits keeps its first, whose fault is then reported with its cell.
    if passed := [offer for name, offer in barred if name in standings]:
        account.doubt("suppliers that allow no plan are passed over: " + some(passed, 3))
    return {
        name: min(standings[name])[3] if standings[name] else rivals[name][0] for name in rivals
    }


def _reason(error: Exception) -> str:
    if not isinstance(error, ValidationError):
        return str(error)
    fault = error.errors()[0]
    keys = [part for part in fault["loc"][2:] if isinstance(part, str)]
    return ": ".join([*keys[-1:], expectation(fault)])
