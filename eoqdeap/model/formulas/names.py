"""What the names in a formula mean, and the built-in model in those names."""

from eoqdeap.model.formulas.grammar import FUNCTIONS

# Kernels work these out for a column; the rest of its cycle follows from them.
GIVEN = ("order", "backorder", "good", "peak", "invoice", "price", "late")
DERIVED = {
    "cycle": "good / demand",
    "stock": "peak ** 2 / (2 * good)",
    "waiting": "backorder ** 2 / (2 * good)",
    "short": "backorder",
    "lost": "0",
}
KEYS = (
    "demand", "order_cost", "holding_cost", "holding_rate", "backorder_cost",
    "backorder_cost_per_year", "late_fee_per_year", "space",
)  # fmt: skip
KNOWN = (*GIVEN, *DERIVED, *KEYS)
TAKEN = frozenset([*KNOWN, *FUNCTIONS, "sum"])

# `cost.py` computes the same, faster. These serve the bounds of a proof.
PARTS = {
    "ordering": "order_cost",
    "holding": "(holding_cost + holding_rate * price) * (0.5 / demand) * peak ** 2",
    "shortage": "backorder_cost * short + backorder_cost_per_year * (0.5 / demand) * short ** 2",
    "delay": "late_fee_per_year * late",
    "purchase": "invoice",
}
# The limits that are keys of a problem, with what each product uses of them.
USES = {"capacity": "space * peak", "budget": "invoice"}
