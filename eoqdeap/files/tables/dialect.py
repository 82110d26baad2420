"""What a user can tell us about a table."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import as_cell, as_text
from eoqdeap.files.values.dates import DATE_ORDERS, PER_YEAR
from eoqdeap.text import quote, suggest

CHOICES = {"decimal": (".", ","), "date_order": DATE_ORDERS, "demand_per": tuple(PER_YEAR)}
SWITCHES = (
    "discontinued", "inactive-suppliers", "preferred", "cancelled", "stockouts", "new-products",
)  # fmt: skip
ROLES = (
    "products", "prices", "sales", "stock", "orders", "transit", "reservations", "suppliers",
    "headers", "skip",
)  # fmt: skip
OF_A_SHEET = ("role", "columns", "where", "decimal", "date_order", "demand_per")
_CONDITION = re.compile(r"(.*?\S) *(!=|<>|<=|>=|==|<|>|=)", re.DOTALL)
NO_HISTORY = "a forecast needs a table of sales by day, week, month or quarter"


@dataclass(frozen=True)
class Dialect:
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    demand_per: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # each key's heading; "" for none
    where: Mapping[str, Any] = field(default_factory=dict)  # by conditions, as "Plant" or "Qty >="
    switch_off: Sequence[str] = ()  # some of SWITCHES
    sheets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # a role, and options
    forecast: bool = False  # whether the demand is forecast from the sales, or is their mean

    def __post_init__(self) -> None:
        for key in ("encoding", "sheet"):
            if not isinstance(getattr(self, key), str | None):
                raise InputError(f"{key}: expected text, got {quote(getattr(self, key))}")
        for key, choices in CHOICES.items():
            if getattr(self, key) not in (None, *choices):
                expected = " or ".join(map(repr, choices))
                raise InputError(f"{key}: expected {expected}, got {quote(getattr(self, key))}")
        for key, example in (("columns", 'price = "EKP"'), ("where", 'Plant = "North"')):
            table = getattr(self, key)
            if not isinstance(table, Mapping) or not all(
                isinstance(name, str) and (key == "where" or isinstance(value, str))
                for name, value in table.items()
            ):
                raise InputError(f"{key}: expected a table such as {example}, got {quote(table)}")
        if not isinstance(self.forecast, bool):
            raise InputError(f"forecast: expected true or false, got {quote(self.forecast)}")
        self._check_sheets()
        rules = self.switch_off
        if not isinstance(rules, list | tuple):
            raise InputError(f"switch_off: expected a list of rules, got {quote(rules)}")
        for rule in (rule for rule in rules if rule not in SWITCHES):
            raise InputError(f"switch_off: no rule {quote(rule)}; {suggest(str(rule), SWITCHES)}")

    def _check_sheets(self) -> None:
        if not isinstance(self.sheets, Mapping):
            raise InputError(f"sheets: expected a table for each sheet, got {quote(self.sheets)}")
        for name, keys in self.sheets.items():
            try:
                if not (isinstance(name, str) and isinstance(keys, Mapping)):
                    raise InputError(f'expected a table such as role = "sales", got {quote(keys)}')
                for key in (key for key in keys if key not in OF_A_SHEET):
                    raise InputError(f"{quote(key)}: unknown key; {suggest(str(key), OF_A_SHEET)}")
                if (role := keys.get("role", ROLES[0])) not in ROLES:
                    raise InputError(f"no role {quote(role)}; {suggest(str(role), ROLES)}")
                Dialect(**{key: value for key, value in keys.items() if key != "role"})
            except InputError as error:
                raise InputError(f"sheets: {quote(name)}: {error}") from None

    def applies(self, rule: str) -> bool:
        return rule not in self.switch_off

    def wanted(self, condition: str) -> list[str]:
        """The values that `where` gives for this key."""
        value = self.where[condition]
        several = isinstance(value, Sequence | set) and not isinstance(value, str)
        return [as_text(as_cell(one)) for one in (value if several else [value])]

    def over(self, other: "Dialect") -> "Dialect":
        """This dialect, with what it leaves open taken from the other."""
        given: dict[str, Any] = {key: value for key in OPTIONS if (value := getattr(self, key))}
        given |= {
            key: {**getattr(other, key), **getattr(self, key)} for key in ("columns", "where")
        }
        given["sheets"] = {
            name: {**other.sheets.get(name, {}), **self.sheets.get(name, {})}
            for name in {**other.sheets, **self.sheets}
        }
        given["switch_off"] = (*other.switch_off, *self.switch_off)
        return replace(other, **given)


OPTIONS = tuple(option.name for option in fields(Dialect))


def split_condition(key: str, headings: Collection[str]) -> tuple[str, str]:
    """("Qty", ">=") for "Qty >=". A heading that ends in such a sign itself keeps it."""
    for whole in (key, key.removesuffix("=")):
        if whole in headings:
            return whole, "="
    found = _CONDITION.fullmatch(key.strip())
    return (found[1], {"<>": "!=", "==": "="}.get(found[2], found[2])) if found else (key, "=")
