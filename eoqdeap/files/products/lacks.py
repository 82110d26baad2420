"""Refuse a product table that lacks a column, and say what to type."""

from collections.abc import Collection

from eoqdeap.files.products.column_notes import implied_keys, is_numeric, unused_columns
from eoqdeap.files.products.form import DEFAULTABLE, HOLDING_KEYS
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.tables.columns import column_flag, listing
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.text import some

GARBLED = ("\ufffd", "Ã", "Â", "Ð", "â€")


def refuse_lacks(table: Table, roles: Roles, given: Collection[str], *, has_others: bool) -> None:
    known = {*roles.columns, *given, *implied_keys(roles)}
    if "holding_cost" in known:  # the textbook's EOQ needs no price
        known.add("price")
    if len(table.rows) == 1 or roles.times or "min_qty" in roles.columns:
        known.add("product")
    lacking = [key for key in table.form.essential if key not in known]
    for key in lacking:
        fitting = roles.candidates[key] + roles.candidates["quantity"] * (key == "demand")
        likely = [column for _, column in fitting if column.index not in roles.used]
        advice = f"name it with {column_flag(key, *(column.heading for column in likely[:1]))}"
        if key in DEFAULTABLE:
            advice += f", or give all one value with --{key.replace('_', '-')}"
        else:
            advice += ", or add one" + ", or give --holding-cost instead" * (key == "price")
        if key in ("demand", "price") and has_others:
            role = "sales" if key == "demand" else "prices"
            advice += f". If another sheet holds it, give --role SHEET={role}"
        among = f" among {listing(table)}" if key == lacking[0] else ""
        table.faults.append(f"no column for {key}{among}: {advice}")
    if lacking and any(mark in text for text in table.headings for mark in GARBLED):
        table.faults.append("the headings look garbled: try --encoding, such as --encoding utf-8")
    if not known & set(HOLDING_KEYS):
        _refuse_free_holding(table, roles)
    if not table.rows:
        table.faults.append("no rows under the header")
    if lacking or not table.rows:
        table.check()


def _refuse_free_holding(table: Table, roles: Roles) -> None:
    def may_hold_it(column: Column) -> bool:
        says = column.says
        if says.has("holding interest"):
            return not says.has("space room capacity site remark kind") and bool(
                table.sample(column)
            )
        vague = {"unknown", "letter", "cost", "rate", "percent", "money", "timed", "per", "unit"}
        return says.concepts <= vague and bool(says.words) and is_numeric(table, column)

    if likely := list(filter(may_hold_it, unused_columns(table, roles))):
        flags = (column_flag(key, likely[0].heading) for key in HOLDING_KEYS)
        table.faults.append(
            f"no holding cost is read, but {some(map(str, likely))} may hold one: "
            f"give {', '.join(flags)}, or --holding-rate with the rate to use"
        )
