"""A problem from a table, or from the sheets of an export: each stage in turn."""

from collections import defaultdict
from pathlib import Path

from pydantic import ValidationError

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import SETTINGS_SHEET
from eoqdeap.files.cells.sources import Source, name_of
from eoqdeap.files.defaults import Keys, fill, overlay, with_suppliers_filled
from eoqdeap.files.export.joining import Export
from eoqdeap.files.export.parts import settle_sites
from eoqdeap.files.facts.catalogue import Catalogue
from eoqdeap.files.facts.clashes import validated
from eoqdeap.files.facts.classes import by_class, class_targets, classes_named, find_class_column
from eoqdeap.files.facts.demands import Demands, settle_demands
from eoqdeap.files.facts.position import tell_of_deliveries
from eoqdeap.files.facts.records import sales_record
from eoqdeap.files.facts.rows import Rows
from eoqdeap.files.facts.sense import check_sense
from eoqdeap.files.facts.sheet import Sheet
from eoqdeap.files.facts.suppliers import CostsAlone, choose_suppliers
from eoqdeap.files.products.column_notes import implied_keys, tell_columns
from eoqdeap.files.products.form import PERIOD_POWERS
from eoqdeap.files.products.goods import Counted
from eoqdeap.files.products.lacks import refuse_lacks
from eoqdeap.files.products.own import (
    data_columns,
    data_named,
    formulas_in,
    labelled_columns,
    merged,
)
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.products.settings import read_labelled, read_settings
from eoqdeap.files.tables.account import spell_rows
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.table import Table
from eoqdeap.files.validation import Location, describe
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.model.plan import Flags
from eoqdeap.model.problem import Problem
from eoqdeap.remarks import activity
from eoqdeap.text import count, quote

CHOSEN_BY_COST = "each product's supplier is chosen by cost alone, whatever the other objectives"


def read_tables(
    source: Source,
    keys: Keys,
    defaults: Keys,
    dialect: Dialect,
    named_by: str,
    costs_alone: CostsAlone,
) -> tuple[Problem, Flags, Demands]:
    """`named_by` is the TOML file that names the source, if one does."""
    for key, power in PERIOD_POWERS.items():
        if dialect.demand_per and isinstance(defaults.get(key), int | float):
            defaults[key] *= PER_YEAR[dialect.demand_per] ** power
    export = Export(source, dialect)
    account, tables = export.account, list(export.parts)
    opening: dict[object, list[str]] = defaultdict(list)  # of each account
    try:
        every, weaker = _find_columns(export, keys, defaults, opening)
        given = weaker | defaults | keys
        catalogue = Catalogue(_read_sheets(export, every, given, source), account, given)
        weak_keys, weak_defaults = overlay({}, {}, weaker)
        keys, defaults = merged(weak_keys, catalogue.settings, keys), weak_defaults | defaults
        targets = _targets(catalogue, defaults)

        def with_products(products: list[Keys]) -> Keys:
            filled = with_suppliers_filled(
                keys | {"products": products}, defaults, catalogue.suppliers
            )
            fill(products, defaults, targets)
            return filled

        if catalogue.sources.rivals and not any(table.faults for table in tables):
            choose_suppliers(catalogue, with_products, costs_alone)
            if keys.get("minimize") or keys.get("maximize"):
                account.doubt(f"{CHOSEN_BY_COST}; --where chooses others")
        _count_rows(export, len(catalogue.products), opening)
    finally:
        if account is not export.main.account:
            account.tell(*opening[account])
        for table in tables:
            table.tell(*filter(None, opening[table.account]))
    activity.now = f"Checking {count(len(catalogue.products), 'product')}"

    def checked() -> Problem:
        whole = with_products(list(map(catalogue.keys_of, catalogue.products)))
        return _checked(whole, catalogue, f"{named_by} with " * bool(named_by) + account.source)

    problem = checked()
    check_sense(problem, catalogue)
    record = sales_record(catalogue, given)
    own = record.own_forecast if dialect.forecast else None
    if own and (launched := catalogue.idle.intersection(own.selling)):
        catalogue.idle -= launched
        problem = checked()
        account.doubt_about(
            [name for name in catalogue.sources.rivals if name in launched],
            "without any sales, the supplier is not chosen by cost for ",
            "; --where chooses one",
        )
    problem, demands = settle_demands(problem, record, account, forecasts=dialect.forecast)
    tell_of_deliveries(account, problem.products, catalogue.deliveries)
    flagged: dict[str, set[str]] = defaultdict(set)
    for its in dict.fromkeys([account, *(table.account for table in tables)]):
        its.tell()
        for flag, names in its.flagged.items():
            flagged[flag] |= names
    return problem, catalogue.flags(flagged), demands


def _find_columns(
    export: Export, keys: Keys, defaults: Keys, opening: dict[object, list[str]]
) -> tuple[list[Roles], Keys]:
    """Each sheet's columns; and the keys that stand outside them, as in a sheet of settings."""
    main, others = export.main, export.others
    if "supplier_order_cost" in defaults or keys.get("suppliers"):  # a product may lack its own
        keys = keys | {"order_cost": None}
    weaker = formulas_in(main, labelled_columns(main))
    for grid in [grid for grid in others if grid.sheet.lower() == SETTINGS_SHEET]:
        others.remove(grid)
        weaker = merged(weaker, read_settings(main, grid, data_named(weaker, keys)))
    data, every = data_named(weaker, keys), []
    for table, part in export.parts.items():
        own = (
            data_columns(table, data) | labelled_columns(table)
            if part.role in ("", "products", "prices")
            else {}
        )
        known = {*weaker, *keys, *defaults, *export.keys_beside(table)}
        every.append(Roles(table, part, known, own, data))
    stated = {key for its in every for key in (*its.columns, *its.stocking, *implied_keys(its))}
    weaker |= read_labelled(main, others, {*weaker, *keys, *defaults, *stated})
    for roles in every:
        if roles.part.role == "suppliers":
            roles.table.forgive_long_rows(c for c in roles.table.columns() if c.index in roles.used)
        find_class_column(roles, classes_named(defaults))
        opening[roles.table.account].append(tell_columns(roles.table, roles))
    refuse_lacks(
        main, every[0], {*weaker, *keys, *defaults, *stated}, has_others=bool(others or every[1:])
    )
    if every[0].part.role:
        settle_sites(every)
    return every, weaker


def _read_sheets(export: Export, every: list[Roles], given: Keys, source: Source) -> list[Sheet]:
    sheets, units = list[Sheet](), dict[str, Counted]()
    for roles in every:
        activity.now = f"Reading {roles.table.source}"
        rows = Rows(roles, Path(name_of(source)).stem)
        if not sheets:
            export.name_products(rows)
        sheets.append(Sheet(rows, given, units))
    return sheets


def _targets(catalogue: Catalogue, defaults: Keys) -> dict[str, Keys]:
    if not by_class(defaults):
        return {}
    products = list(map(catalogue.keys_of, catalogue.products))
    fill(products, defaults)
    own = [catalogue.value(name, "class") for name in catalogue.products]
    return class_targets(products, own, defaults, catalogue.account)


def _count_rows(export: Export, products: int, opening: dict[object, list[str]]) -> None:
    def rows(table: Table) -> str:
        return (
            spell_rows(range(table.rows[0][0], table.rows[-1][0] + 1)) if table.rows else "no rows"
        )

    if export.account is export.main.account:
        opening[export.account].insert(0, f"{count(products, 'product')}, from {rows(export.main)}")
        return
    opening[export.account].append(count(products, "product"))
    for table in export.parts:
        opening[table.account].insert(0, rows(table))


def _checked(keys: Keys, catalogue: Catalogue, source: str) -> Problem:
    """The faults of all sheets are raised together."""

    def on(table: Table, fault: str) -> str:
        return (
            fault if table.account is catalogue.account else f"{quote(table.grid.sheet)}: {fault}"
        )

    def place(location: Location) -> str:
        sheet, where = catalogue.place(location)
        return where and on(sheet.table, where)

    faults = [on(sheet.table, fault) for sheet in catalogue.sheets for fault in sheet.table.faults]
    try:
        problem = validated(keys, catalogue.unasked, source)
    except ValidationError as error:
        # NaN stands for a cell whose fault is listed already.
        found = describe(error, Problem, place)
        found = [fault for fault in found if not (faults and fault.endswith("got nan"))]
        raise InputError.listing(source, faults + found) from None
    if faults:
        raise InputError.listing(source, faults)
    return problem
