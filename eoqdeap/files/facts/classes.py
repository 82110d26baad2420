"""Service targets by class: the file's own, or else A, B and C by the value that is bought."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.tables.account import Account
from eoqdeap.model.variants import TARGETS
from eoqdeap.text import count, quote, some

if TYPE_CHECKING:
    from eoqdeap.files.products.roles import Roles

OTHERS = "other"  # the class of every product whose own has no target
BY_VALUE = {"A": 0.8, "B": 0.95, "C": 2.0}  # the share of the value that each takes the total to


def by_class(keys: Mapping[str, Any]) -> list[str]:
    """The targets among these keys that have a value for each class."""
    return [key for key in TARGETS if isinstance(keys.get(key), Mapping)]


def classes_named(keys: Mapping[str, Any]) -> set[str]:
    return {str(name).casefold() for key in by_class(keys) for name in keys[key]} - {OTHERS}


def find_class_column(roles: "Roles", classes: Collection[str]) -> None:
    """The one that holds the most of these classes."""
    table, used = roles.table, roles.used
    held = {
        column: len({as_text(cell).casefold() for cell in set(table.cells(column))} & set(classes))
        for column in table.columns("class")
        if classes and column.index not in used and "class" not in table.dialect.columns
        if column.says.has("category") or set(classes) - {"a", "b", "c"}
    }
    if any(held.values()):
        roles.details["class"] = [max(held, key=lambda c: (held[c], "abc" in c.says.bare))]


def class_targets(
    products: Sequence[dict[str, Any]],
    own: Sequence[str | None],
    defaults: Mapping[str, Any],
    account: Account,
) -> dict[str, dict[str, Any]]:
    """Each product's, by its name. `own` has each one's class in the file, if it has any."""
    named, found = classes_named(defaults), defaultdict[str, dict[str, Any]](dict)
    classes = [its or "" for its in own] if any(own) else _by_value(products)
    sizes = Counter(sorted(classes))
    if not any(own) and (strange := sorted(named - {"a", "b", "c"})):
        raise InputError(
            f"{account.source}: no column has the class {some(map(quote, strange))}; name it with "
            "--column class=HEADING, or use A, B and C, which go by value"
        )
    how = "from the file" if any(own) else "by value, with 80% of it in A and 15% in B"
    account.note(f"classes, {how}: " + some(f"{n:,} in {quote(c)}" for c, n in sizes.items()))
    if any(own) and (empty := sorted(named - {its.casefold() for its in sizes})):
        account.doubt("no product has the class " + some(map(quote, empty)))
    for key in by_class(defaults):
        targets = {str(name).casefold(): its for name, its in defaults[key].items()}
        if not targets.keys() & {"b", OTHERS} and targets.keys() >= {"a", "c"} and "B" in sizes:
            targets["b"] = targets["c"]
            account.doubt(f"class 'B' has no {key} of its own, so it takes that of class 'C'")
        lacking = Counter[str]()
        for product, name in zip(products, classes, strict=True):
            if (target := targets.get(name.casefold(), targets.get(OTHERS))) is not None:
                found[str(product.get("name"))][key] = target
            elif not product.keys() & {*TARGETS} and name.casefold() not in named:
                lacking[name] += 1
        for name, number in lacking.items():
            account.doubt(
                f"class {quote(name)} has no {key}, which leaves {count(number, 'product')} "
                "without; a target that names no class serves for all the rest"
            )
    return found


def _by_value(products: Sequence[Mapping[str, Any]]) -> list[str]:
    values = list(map(_yearly_value, products))
    classes, total, before = ["C"] * len(values), sum(values), 0.0
    for place in sorted(range(len(values)), key=lambda place: -values[place]):
        if values[place]:
            classes[place] = next(name for name, upto in BY_VALUE.items() if before < upto * total)
        before += values[place]
    return classes


def _yearly_value(product: Mapping[str, Any]) -> float:
    """0 for keys that are not sound, which are refused later."""
    try:
        first = min(product["tiers"], key=lambda tier: tier.get("min_qty", 0))
        return max(0.0, float(product["demand"]) * float(first["price"]))
    except (LookupError, TypeError, ValueError, AttributeError):
        return 0.0
