"""The names in a formula, and the built-in model in those names."""

from typing import NamedTuple

from eoqdeap.core.formulas.grammar import FUNCTIONS, INNER

# Kernels work these out for a column. From them, each kind of demand gives the rest of a CYCLE.
_COLUMN = ("order", "backorder", "good", "peak", "invoice", "price")
# The stock that sells within the grace and after it, if any is late; and the demand at stake.
GIVEN = (*_COLUMN, *(INNER + name for name in ("in_time", "overdue", "possible_demand")))
CYCLE = ("cycle", "stock", "waiting", "short", "lost", "late")
KEYS = (
    "demand", "order_cost", "holding_cost", "holding_rate", "backorder_cost",
    "backorder_cost_per_year", "late_fee_per_year", "disposal_cost", "space",
)  # fmt: skip
KNOWN = (*_COLUMN, *CYCLE, *KEYS)
TAKEN = frozenset([*KNOWN, *FUNCTIONS, "sum"])

# What a plan says of each product, beside its column and costs; and what only some products have.
FIGURES = ("days_between_orders", "unit_price", "days_late", "space", "invoice")
OPTIONAL_FIGURES = (
    "reorder_point", "safety_stock", "service_level", "fill_rate", "spoils_per_year", "order_now",
    "order_in_days",
)  # fmt: skip
# What it says of each product's data.
INPUTS = ("description", "demand", "lead_time_days", "review_days", "position", "flags")
FLAGS = {
    "expedite": "an open order comes after the stock has run out",
    "excess": "far more stock than the plan needs",
    "dead stock": "stock, but no demand",
    "new": "its demand counts from its first sale",
    "dying": "its sales have stopped, so the forecast is 0",
    "doubtful": "a warning names it",
}


class Term(NamedTuple):
    part: str
    text: str
    yearly: bool = False  # or else for one cycle; a proof's bounds are tighter on what is yearly
    key: str | None = None  # without which the term is 0


# For steady demand, `plain.py` computes the same, faster.
TERMS = (
    Term("ordering", "order_cost * lines"),
    Term("holding", "(holding_cost + holding_rate * price) * stock", yearly=True),
    Term("shortage", "backorder_cost * short", key="backorder_cost"),
    Term("shortage", "backorder_cost_per_year * waiting", True, "backorder_cost_per_year"),
    Term("delay", "late_fee_per_year * late", key="late_fee_per_year"),
    Term("purchase", "price * bought", yearly=True),
    Term("disposal", "disposal_cost * lost", key="disposal_cost"),
)
PARTS = tuple(dict.fromkeys(term.part for term in TERMS))
SUPPLIER_ORDERS = "supplier_orders"  # the part of a plan's cost that is no product's
# The limits that are keys of a problem, with what each product uses of them.
USES = {"capacity": "space * peak", "budget": "invoice"}
