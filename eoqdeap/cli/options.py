"""Options that several commands share, and the parsing of their text."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

import typer

from eoqdeap import limits
from eoqdeap.cli.help import HelpAll
from eoqdeap.errors import InputError
from eoqdeap.text import from_percent, quote

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Forecast = Annotated[
    bool,
    typer.Option("--forecast", help="Follow seasons and trends in your sales history."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Set an algorithm's parameter: mutate.rate=0.1."
    ),
]

_COMPARISON = re.compile(r"([^=]+[!<>]=|[^=<>]+<>|[^=<>]+[<>](?!.*=))(.*)")

PROBLEM_FLAGS = {
    "capacity": "Warehouse space.",
    "budget": "The most that one order of every product may cost.",
    "inflation": "Continuous yearly rate, as 0.03 or 3%.",
    "holding_rate": "Yearly holding cost as a share of the price, as 25%.",
    "horizon": "Years that the cost covers.",
    "max_cycle": "One order may last at most this many years.",
    "overall_fill_rate": "The share of all units to serve from stock, as 95%.",
    "breaks": "inclusive, if an order of exactly a price break earns its price; or else exclusive.",
}
PRODUCT_FLAGS = {
    "demand": "Units a year.",
    "order_cost": "Cost of placing an order.",
    "supplier_order_cost": "Cost of a purchase order; --order-cost is then for each line.",
    "space": "Space for one unit.",
    "discount": "How price breaks work: all-units or incremental.",
    "good_fraction": "Share of an order that passes inspection.",
    "holding_cost": "Cost of holding a unit for a year, besides --holding-rate.",
    "backorder_cost": "Cost per unit backordered.",
    "backorder_cost_per_year": "Cost for each year that a backordered unit waits.",
    "grace_days": "Days until an invoice must be paid.",
    "late_fee_per_year": "Fee for each year that a payment is late.",
    "min_order": "The smallest order quantity allowed.",
    "max_order": "The largest order quantity allowed.",
    "order_multiple": "Pack size.",
}
DEMAND_FLAGS = {
    "lead_time_days": "Days from an order to its delivery.",
    "lead_time_sd_days": "The lead time's standard deviation.",
    "review_days": "Days between a supplier's order days; with 7,14,28 the plan chooses.",
    "demand_sd": "The standard deviation of a year's demand, or of the period of --demand-per.",
    "demand_distribution": "normal; gamma for lumpy sales; or poisson for slow sellers.",
    "service_level": "The chance of no shortage in a lead time, as 95%; or for a class, as A=98%.",
    "fill_rate": "The share of demand to serve from stock, as 98%; or for a class, as A=99%.",
    "on_hand": "Units in stock; below 0 if some are owed.",
    "on_order": "Units that are ordered, but not yet delivered.",
    "decay_rate": "The share of the stock that spoils in a year, continuously, as 30%.",
    "disposal_cost": "Cost of each unit that spoils.",
    "shelf_life_days": "One order may last at most this many days.",
    "demand_low": "The low end of a demand that is only a guess.",
    "demand_high": "The high end of a demand that is only a guess.",
}
OWN_FLAGS = {
    "cost": "Add a cost for each order cycle, as in 'freight=220 * ceil(weight * order / "
    "900)'; repeatable.",
    "limit": "Add a constraint, as in 'orders=sum(1 / cycle) <= 40'; repeatable.",
    "minimize": "Add an objective, as in 'carbon=sum(90 / cycle + 2 * stock)'; repeatable.",
    "maximize": "As --minimize, for an objective of which more is better.",
    "data": "A number for your formulas, as in payload=900; repeatable.",
}
FUNCTION_FLAGS = {"function": "The Python function that evaluates your own model's plans."}
TABLE_FLAGS = {
    "encoding": "The text encoding of a CSV file, such as cp1250.",
    "decimal": "The decimal mark, '.' or ',', where numbers are ambiguous.",
    "sheet": "Read only this sheet of a workbook or a folder.",
}
PRODUCT_TABLE_FLAGS = {
    "column": "Say which column holds a key, as in price=EKP; repeatable.",
    "demand_per": "The period of the demand: day, week, month, quarter or year.",
    "where": "Read only some rows: Plant=North, Status!=Blocked, 'Date>=2026-01'; repeatable.",
    "date_order": "dmy if 03/04 is the 3rd of April; mdy if it is March 4.",
    "role": "Say what a sheet holds, as in Lines=sales: products, prices, sales, stock, orders, "
    "transit, reservations, suppliers, headers or skip; repeatable.",
    "switch_off": "Turn off one of the rules for exports: discontinued, inactive-suppliers, "
    "preferred, cancelled, "
    "stockouts or new-products; repeatable.",
}
PAIRS = {  # the flags that repeat
    "column": "KEY=HEADING",
    "where": "HEADING=VALUE",
    "cost": "NAME=FORMULA",
    "limit": "NAME=FORMULA",
    "minimize": "NAME=FORMULA",
    "maximize": "NAME=FORMULA",
    "data": "NAME=NUMBER",
    "role": "SHEET=ROLE",
    "switch_off": "RULE",
    "service_level": "SHARE",
    "fill_rate": "SHARE",
}
WORDS = {  # the flags that take no number
    "breaks": "RULE", "discount": "KIND", "demand_distribution": "KIND", "encoding": "NAME",
    "decimal": "MARK", "sheet": "NAME", "demand_per": "PERIOD", "date_order": "ORDER",
    "function": "FILE.py:NAME", "review_days": "DAYS,...",
}  # fmt: skip
OWN_PANEL = "Your own model"
PANELS = [
    ("Set or override the problem's keys", PROBLEM_FLAGS),
    ("Fill in what products lack", PRODUCT_FLAGS),
    ("Fill in lead times, service, stock and decay", DEMAND_FLAGS),
    (OWN_PANEL, OWN_FLAGS),
    (OWN_PANEL, FUNCTION_FLAGS),
    ("Reading tables", PRODUCT_TABLE_FLAGS),
    ("Reading tables", TABLE_FLAGS),
]


def _metavar(key: str) -> str:
    is_share = key.endswith(("_rate", "_level", "_fraction", "inflation"))
    return (PAIRS | WORDS).get(key, "SHARE" if is_share else "NUMBER")


def with_flags(*groups: dict[str, str]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these flags. It receives those that were set, as text, in `flags`."""
    added = [
        inspect.Parameter(
            key,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                list[str] | None if key in PAIRS else str | None,
                typer.Option(help=text, rich_help_panel=panel, metavar=_metavar(key)),
            ],
        )
        for panel, group in PANELS
        if group in groups
        for key, text in group.items()
    ]
    if PRODUCT_FLAGS in groups:
        added += (
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=its)
            for name, its in (("forecast", Forecast), ("help_all", HelpAll))
        )

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            flags = {
                flag.name: text
                for flag in added
                if (text := arguments.pop(flag.name)) not in (None, False)
            }
            command(flags=flags, **arguments)

        own = inspect.signature(command).parameters.values()
        parameters = [*(parameter for parameter in own if parameter.name != "flags"), *added]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """KEY=VALUE pairs. A value is TOML, or else plain text."""
    from eoqdeap.files.toml import parse_toml

    parsed: dict[str, Any] = {}
    for setting in settings or []:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"--set: expected KEY=VALUE, got {quote(setting)}")
        try:
            parsed[key] = parse_toml(f"value = {text}", f"--set {key}")["value"]
        except InputError:
            if text.startswith(("[", "{")):
                raise
            parsed[key] = text
    return parsed


def parse_pairs(flag: str, texts: list[str] | None) -> dict[str, list[str]]:
    """The values given to each name by a flag that repeats."""
    pairs: dict[str, list[str]] = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if flag == "where" and (ordered := _COMPARISON.fullmatch(text)):
            name, equals, value = ordered[1].strip(), "=", ordered[2].strip()
        if not (name and equals) or (flag in OWN_FLAGS and "(" in name):
            raise InputError(f"--{flag}: expected {PAIRS[flag]}, got {quote(text)}")
        pairs.setdefault(name, []).append(value)
    return pairs


def parse_number(flag: str, key: str, text: str, decimal: str | None) -> float:
    from eoqdeap.files.values.flags import parse_value

    try:
        return parse_value(key, text, decimal)
    except ValueError as error:
        raise InputError(f"--{flag.replace('_', '-')}: {error}") from None


def parse_intervals(text: str, decimal: str | None) -> float | list[float]:
    """One number of days, or several. Where the comma is the decimal mark, semicolons part them."""
    parts = re.split(";" if ";" in text or decimal == "," else ",", text)
    days = [parse_number("review_days", "review_days", part, decimal) for part in parts]
    return days if days[1:] else days[0]


def parse_target(key: str, texts: list[str], decimal: str | None) -> float | dict[str, float]:
    """One for all products, or one for each class. Without a class, it is for the others."""
    targets = {}
    for name, _, text in (text.rpartition("=") for text in texts):
        targets[name.strip() or "other"] = parse_number(key, key, text, decimal)
    return targets["other"] if list(targets) == ["other"] else targets


def parse_own(flags: dict[str, Any], decimal: str | None) -> dict[str, Any]:
    """The flags of the user's own model, as a problem's keys."""
    keys: dict[str, Any] = {}
    for flag in OWN_FLAGS:
        section = f"{flag}s" if flag in ("cost", "limit") else flag
        for name, (text, *more) in parse_pairs(flag, flags.get(flag)).items():
            if more:
                raise InputError(f"--{flag}: {quote(name)} is given twice")
            value = _amount_or_share(flag, text, decimal) if flag == "data" else text
            keys.setdefault(section, {})[name] = value
    return keys


def _amount_or_share(flag: str, text: str, decimal: str | None) -> float:
    number = parse_number(flag, flag, text.strip().removesuffix("%"), decimal)
    return from_percent(number) if "%" in text else number


def parse_sweep(
    text: str, decimal: str | None, *, built_in: bool = True
) -> tuple[str, list[float], bool]:
    """KEY=FIRST:LAST:POINTS, as the key, its values, and whether they are factors."""
    from eoqdeap.model import overall
    from eoqdeap.model.variants import RATES, target_named

    key, _, span = text.partition("=")
    key, parts = key.strip(), span.split(":")
    if len(parts) != 3:
        raise InputError(f"--sweep: expected the form capacity=400:1200:9, got {quote(text)}")
    name, shares = key.replace("-", "_"), ["%" in end for end in parts[:2]]
    if rate := (name if name in (*RATES, overall.KEY) else target_named(key)) if built_in else None:
        first, last = (parse_number("sweep", rate, end, decimal) for end in parts[:2])
    elif any(shares) and not all(shares):
        raise InputError(f"--sweep: expected % at both ends or at neither, got {quote(text)}")
    else:
        first, last = (_amount_or_share("sweep", end, decimal) for end in parts[:2])
    points = parse_number("sweep", "points", parts[2], decimal)
    if not (points.is_integer() and 2 <= points <= limits.SWEEP_POINTS):
        raise InputError(f"--sweep: expected from 2 points to the limit of {limits.SWEEP_POINTS:,}")
    values = (first + (last - first) * step / (points - 1) for step in range(int(points)))
    return (
        key,
        [
            float(f"{value:.12g}") if abs(value) > 1e-13 * abs(last - first) else 0.0
            for value in values
        ],
        all(shares) and not rate,
    )
