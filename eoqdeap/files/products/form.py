"""The keys of a product table."""

from eoqdeap.files.headings.forms import Form, read_keys
from eoqdeap.model import overall
from eoqdeap.model.problem import Settings
from eoqdeap.model.product import Product
from eoqdeap.model.variants import DEMANDS

TIER_KEYS = ("min_qty", "price", "grace_days")
_NO_VALUES = ("name", "description", "supplier_item", "review_days", "tiers", "data")
PRODUCT_KEYS = tuple(key for key in Product.model_fields if key not in _NO_VALUES)
PROBLEM_KEYS = tuple(key for key in Settings.model_fields if key not in PRODUCT_KEYS)
SECTIONS = ("data", "define", "costs", "limits", "minimize", "maximize")  # a problem's own model
# All that can be given for the problem as a whole.
GIVABLE = (*Settings.model_fields, *SECTIONS, "suppliers", overall.KEY)
DEFAULTABLE = (*PRODUCT_KEYS, "grace_days", "review_days", "supplier_order_cost")
# A supplier's terms: the key of each one's column, and its name under [suppliers].
SUPPLIER_TERMS = {
    "supplier_order_cost": "order_cost", "supplier_review_days": "review_days",
    "min_order_value": "min_order_value", "freight": "freight",
    "free_freight_from": "free_freight_from",
}  # fmt: skip
HOLDING_KEYS = ("holding_cost", "holding_rate")
NAME_KEYS = ("product", "supplier", "preferred", "site", "currency", "uom", "purchase_uom")
DATE_KEYS = ("date", "valid_from", "valid_to")
# Of several values, the cautious one counts.
CAUTIOUS = {
    "demand_sd": max, "lead_time_sd_days": max, "lead_time_days": max, "service_level": max,
    "fill_rate": max, "shelf_life_days": min, "on_hand": min, "on_order": min, "review_days": max,
}  # fmt: skip
# These make up on_hand and on_order.
STOCK_KEYS = ("on_hand", "available", "reserved", "owed", "on_order", "in_transit")
# A plan can do without these, so they never stop one.
STOCKING_KEYS = tuple(dict.fromkeys([*CAUTIOUS, *STOCK_KEYS, "days_out"]))
LEAD_KEYS = ("lead_time_days", "lead_time_sd_days")
LINE_KEYS = ("ordered", "received", "cancelled", "outstanding")  # of an order's line
# What is stated for the demand's period, and the power of the periods in a year that scales it.
PERIOD_POWERS = {key: 0.5 if key == "demand_sd" else 1 for key in DEMANDS}
# In the tables that we save, each tier names its supplier, and there is no choice left to make.
CHOSEN_SUPPLIER = "tier_supplier"

PRODUCTS = Form(
    name="products",
    keys=read_keys("products", (*PRODUCT_KEYS, *PROBLEM_KEYS)),
    essential=("product", "price", "demand", "order_cost"),
)
DETAILS = Form(name="details", keys=read_keys("details"), essential=())
