"""The built-in model as formulas, with as much of it as a study's problems use."""

from eoqdeap.core.formulas.grammar import words_in
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.names import TERMS, USES
from eoqdeap.report.statement import Part, Statement

WEIGHT, CYCLE_COST = "weight_of_cycles", "cost_of_cycle"
LINES, SHARE = "lines_of_cycle", "share_of_supplier"
# A symbol for each name, the article's where it has one, and what it means.
SYMBOLS = {
    "order": ("Q", "the order quantity"),
    "backorder": ("b", "the deepest backorder"),
    WEIGHT: ("G", "the number of cycles, weighted by any inflation"),
    CYCLE_COST: ("K", "the cost of one cycle"),
    LINES: ("m", "the order lines in a cycle, each of which may hold several orders"),
    SHARE: ("U", "an equal share of the order costs and freight of the product's supplier"),
    "good": ("x", "the units that pass inspection"),
    "peak": ("S", "the peak stock"),
    "cycle": ("T", "the years between orders"),
    "stock": ("I", "the mean stock"),
    "waiting": ("W", "the mean number of units owed"),
    "short": ("s", "the units that wait in a cycle"),
    "lost": ("w", "the units that spoil in a cycle"),
    "late": ("t", "the years by which the invoice is overdue"),
    "invoice": ("C", "the invoice of one order by the price list"),
    "price": ("c", "the invoice for each good unit"),
    "demand": ("D", "yearly demand"),
    "order_cost": ("A", "cost of an order"),
    "holding_cost": ("h", "holding cost of a unit-year"),
    "holding_rate": ("l", "holding rate"),
    "backorder_cost": ("pi", "cost of a backordered unit"),
    "backorder_cost_per_year": ("rho", "cost of a unit-year of waiting"),
    "late_fee_per_year": ("gamma", "yearly late fee"),
    "disposal_cost": ("d", "cost of a spoilt unit"),
    "space": ("f", "space of a unit"),
    "good_fraction": ("p", "share of good units"),
    "inflation": ("r", "inflation"),
    "horizon": ("H", "horizon in years"),
    "capacity": ("F", "capacity"),
    "budget": ("B", "budget"),
}


def written_out(model: Statement) -> list[Part]:
    """Its own parts, among ours. Each cost of its own is a definition."""
    keys, costs = model.ends("keys"), model.of_kind("cost")
    given = {key for key, ends in keys.items() if any(ends)}
    terms = [
        "invoice" if term.part == "purchase" else term.text + " * cycle" * term.yearly
        for term in TERMS
        if term.key in (None, *given) and term.part not in (cost.name for cost in costs)
    ]
    terms = [t.replace("holding_cost + ", "") if "holding_cost" not in given else t for t in terms]
    features = model.names("features")
    lines = f" * {LINES}" * ("periodic review" in features)
    terms = [term.replace(" * lines", lines) for term in terms]
    share = f" + {SHARE}" * ("supplier costs" in features)
    own_costs = [Part("definition", cost_name(cost), cost.text) for cost in costs]
    inflated = "(exp(inflation * horizon) - 1) / (exp(inflation * cycle) - 1)"
    low, high = keys["inflation"]
    weight = f"where(inflation == 0, horizon / cycle, {inflated})" if low <= 0 <= high else inflated
    parts = [
        Part("minimize", "cost", f"sum({WEIGHT} * {CYCLE_COST}{share})"),
        *model.of_kind("minimize", "maximize"),
        *(Part("limit", key, f"sum({use}) <= {key}") for key, use in USES.items() if key in keys),
        *model.of_kind("limit"),
        Part("definition", WEIGHT, weight if "inflation" in given else "horizon / cycle"),
        Part("definition", CYCLE_COST, " + ".join([*terms, *(its.name for its in own_costs)])),
        *own_costs,
        *model.of_kind("definition"),
    ]
    steady = {name: Steady.cycle[name] for name in ("cycle", "stock", "waiting", "short", "lost")}
    steady |= {"peak": "good - backorder"}
    is_steady = model.names("demand") == ["steady"] and not features
    derived = {"price": "invoice / good"} | (steady if is_steady else {})
    for name, text in (derived | {"good": "good_fraction * order"}).items():
        if any(name in words_in(part.text) for part in parts):
            parts.append(Part("definition", name, text))
    return parts


def cost_name(cost: Part) -> str:
    """One that a formula can hold, and that no datum has."""
    return f"_cost_{cost.name.encode().hex()}"
