"""The account of a product table: its columns, and those not used."""

import shlex

from eoqdeap import limits
from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.headings.forms import TIMING
from eoqdeap.files.products.demand import sums_up
from eoqdeap.files.products.forecasts import columns_of
from eoqdeap.files.products.form import STOCKING_KEYS
from eoqdeap.files.products.names import varies
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.tables.columns import refuse_slips
from eoqdeap.files.tables.shapes import is_value
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.vocabulary.lexicon import squeeze
from eoqdeap.files.vocabulary.words import concepts_in
from eoqdeap.text import quote, some

# Whatever else their headings say, these describe a product or are computed from the rest.
NO_INPUT = (
    f"{TIMING} result sd statistic total selling revenue remark category record code name "
    "description date previous"
)
TERMS = "discount break minimum multiple uom package price_unit grace"  # these count as text, too
NUMBERS = (
    "cost price money value quantity volume demand sold sales forecast rate percent holding "
    "interest other_cost backorder shortage space room capacity budget quality maximum lot size "
    "inflation odd_period working_day order factor figure letter target unknown"
)
MOST_KINDS = 12


def unused_columns(table: Table, roles: Roles) -> list[Column]:
    used, filters = roles.used, set(map(squeeze, table.dialect.where))
    headings = [*table.headings, *[""] * table.width][: table.width]
    columns = (Column(index, text, "") for index, text in enumerate(headings) if index not in used)
    return [
        column
        for column in columns
        if (column.heading or table.sample(column, 1)) and squeeze(column.heading) not in filters
    ]


def tell_columns(table: Table, roles: Roles) -> str:
    """Accounts for the unused columns, and returns the line that names the others."""
    unused = unused_columns(table, roles)
    settled = [*roles.columns, *table.dialect.columns, *implied_keys(roles), *STOCKING_KEYS]
    refuse_slips(table, unused, [*settled, *roles.part.barred])
    mixed = [column for column in unused if _doubt_mixed(table, roles, column)]
    unused = [column for column in unused if column not in mixed]
    telling = [column for column in unused if _may_matter(table, roles, column)]
    if plain := [column for column in unused if column not in telling]:
        table.account.note(f"not used: {some(map(str, plain), limits.COLUMNS)}")
    if telling:
        named = some(map(str, telling), limits.COLUMNS)
        table.account.doubt(
            f"not used, but may affect cost or quantity: {named}; to use one, give --column "
            "KEY=HEADING"
        )
    keyed = roles.columns | roles.stocking
    parts = [(column.index, f"{key} = {column}") for key, column in keyed.items()]
    parts += [
        (c.index, key if key == c.heading else f"{key} = {c}") for key, c in roles.own.items()
    ]
    parts += [(c.index, f"{key} = {c}") for key, its in roles.details.items() for c in its]
    parts += [(column.index, f"date = {column}") for column in roles.times]
    if series := roles.series:
        parts.append((series.columns[0].index, f"demand = {series}"))
    parts += [(c.index, f"forecast = {roles.forecast}") for c in columns_of(roles.forecast)[:1]]
    if roles.rungs:
        rungs = (" with ".join(dict.fromkeys(map(str, rung.columns))) for rung in roles.rungs)
        parts.append((roles.rungs[0].columns[0].index, f"breaks = {some(rungs)}"))
    return ", ".join(text for _, text in sorted(parts))


def implied_keys(roles: Roles) -> list[str]:
    keys = [column.key for rung in roles.rungs for column in rung.columns]
    keys += ["order_cost"] * ("supplier_order_cost" in roles.details)
    return keys + ["demand"] * bool(roles.series) + ["order_multiple"] * ("pack" in roles.columns)


def is_numeric(table: Table, column: Column) -> bool:
    sample = table.sample(column, 20)
    return 2 * sum(map(is_value, sample)) > len(sample)


def _doubt_mixed(table: Table, roles: Roles, column: Column) -> bool:
    """Warns if the column sorts a product's rows into a few kinds, such as sales and receipts."""
    says = column.says
    if roles.part.role not in ("", "products", "prices", "sales"):
        return False
    if says.has("remark record name description date timed break level") or not (
        says.has("kind") or (says.has("size unknown") and not is_numeric(table, column))
    ):
        return False
    kinds = list(dict.fromkeys(map(as_text, table.sample(column, len(table.rows)))))
    owners = map(roles.columns.get, ("product", "site"))
    if mixed := 1 < len(kinds) <= MOST_KINDS and varies(table, column, *owners):
        choice = shlex.quote(f"{column.heading}={kinds[0]}")
        table.account.doubt(
            f"a product's rows count together, whatever is under {column} ("
            + some(map(quote, kinds))
            + f"); choose rows as with --where {choice}"
        )
    return mixed


def _may_matter(table: Table, roles: Roles, column: Column) -> bool:
    says = column.says
    if says.has("valid") and table.sample(column, 1) and not roles.times:
        return True
    if "ordered" in roles.details and not roles.details.keys() & {"received", "outstanding"}:
        return says.has("quantity pieces") and is_numeric(table, column)  # it may be either
    if (match := table.form.match(column.heading)) and match.key in roles.part.barred:
        return False
    if match and match.key in STOCKING_KEYS:
        return match.key not in roles.stocking and is_numeric(table, column)
    if table.form.misspelt(column.heading) in STOCKING_KEYS:
        return True
    if says.concepts == {"order", "quantity"} and _has_reorder_points(table):
        return False  # the two are today's policy
    no_cost = {"order", "holding"} <= says.concepts or {"sales", "price"} <= says.concepts
    if no_cost or says.has(NO_INPUT) or not table.sample(column, 1):
        return False
    if roles.series and sums_up(table, column, roles.series.columns):
        return False
    return (says.has(TERMS) and not says.has("product")) or (
        is_numeric(table, column) and (says.has(NUMBERS) or not says.words)
    )


def _has_reorder_points(table: Table) -> bool:
    return any("reorder_point" in concepts_in(heading) for heading in table.headings)
