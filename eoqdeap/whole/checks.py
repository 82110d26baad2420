"""What is wrong with a whole model's names and formulas, before any is worked out."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from eoqdeap import limits
from eoqdeap.core.formulas.grammar import (
    FUNCTIONS,
    HINTS,
    INVOICE,
    LABEL,
    LABEL_IN_WORDS,
    NOT_YET_DEFINED,
    SUM,
    WORD,
    Formula,
    FormulaError,
    parse,
    parse_sides,
    words_in,
)
from eoqdeap.core.objectives import objective_faults
from eoqdeap.text import quote, some, suggest
from eoqdeap.whole.keys import ModelKeys

RESERVED = (*FUNCTIONS, "sum")


class Stated(NamedTuple):
    """One formula of a model, or the two of a limit."""

    section: str
    name: str
    text: str
    key: str = ""  # of a decision

    @property
    def where(self) -> str:
        return ": ".join(filter(None, [self.section, quote(self.name), self.key]))

    @property
    def formulas(self) -> list[Formula]:
        if self.section != "limits":
            return [parse(self.text, sums=True)]
        sides = parse_sides(self.text)
        return [sides.left, sides.right]


def stated(model: ModelKeys) -> Iterator[Stated]:
    for name, domain in model.decisions.items():
        for key, text in domain.formulas.items():
            yield Stated("decisions", name, text, key)
    for section in ("define", "minimize", "maximize", "limits"):
        for name, text in getattr(model, section).items():
            yield Stated(section, name, text)


def names_in(model: ModelKeys) -> list[str]:
    return list(dict.fromkeys(word for each in stated(model) for word in words_in(each.text)))


def results_named(model: ModelKeys) -> list[str]:
    """The names that only the model's function can give."""
    known = {*model.data, *model.own_data, *model.decisions, *model.define}
    return [name for name in names_in(model) if name not in known] if model.function else []


def model_faults(model: ModelKeys) -> Iterator[str]:
    yield from _size_faults(model)
    yield from _name_faults(model)
    yield from formula_faults(model, results_named(model))


def _size_faults(model: ModelKeys) -> Iterator[str]:
    if not model.objectives:
        example = 'as in cost = "sum(A * D / Q + h * Q / 2)"'
        yield f"expected an entry under [minimize] or [maximize], {example}"
    yield from objective_faults(model.objectives)
    if (genes := model.layout.length) > limits.GENES:
        yield f"decisions: a plan would have {genes:,} numbers, past the limit of {limits.GENES:,}"
    for name, uses in Counter(product.name for product in model.products).items():
        if uses > 1:
            yield f"product {quote(name)}: expected a unique name, but it is used {uses} times"


def _name_faults(model: ModelKeys) -> Iterator[str]:
    data = dict.fromkeys([*model.data, *model.own_data])
    sections: dict[str, str] = {}
    for section, names in (
        ("data", data),
        ("decisions", model.decisions),
        ("define", model.define),
    ):
        for name in names:
            where = f"{section}: {quote(name)}"
            if not re.fullmatch(WORD, name):
                yield f"{where}: expected a name of letters, digits and _"
            elif name in RESERVED:
                yield f"{where}: this is the name of a function; choose another"
            elif name == "product" and section != "data":
                yield f"{where}: this heads the first column of a plan; choose another name"
            elif sections.setdefault(name, section) != section:
                yield f"{where}: this is also a name among the {sections[name]}; choose another"
    for section in ("minimize", "maximize", "limits"):
        for label in getattr(model, section):
            if not LABEL.fullmatch(label):
                yield f"{section}: {quote(label)}: expected a name of {LABEL_IN_WORDS}"


def formula_faults(model: ModelKeys, results: Collection[str]) -> Iterator[str]:
    """`results` are the names that the model's function gives."""
    known = [*model.decisions, *model.data, *model.own_data, *model.define, *results]
    later = {name: list(model.define)[at:] for at, name in enumerate(model.define)}
    for each in stated(model):
        try:
            for formula in each.formulas:
                _check(formula, model, known, later[each.name] if each.section == "define" else ())
        except FormulaError as error:
            yield f"{each.where}: {error}"


def _check(formula: Formula, model: ModelKeys, known: list[str], later: Collection[str]) -> None:
    for operation, place, _, name in sorted(formula.steps, key=lambda step: step.place):
        fault = ""
        if operation in (SUM, INVOICE) and not model.products:
            fault = "this needs products, and the model lists none"
        elif operation == INVOICE:
            unpriced = [quote(product.name) for product in model.products if not product.tiers]
            fault = f"invoice needs `tiers`, but product {some(unpriced)} has none" * bool(unpriced)
        elif name in later:
            fault = f"{quote(name)} {NOT_YET_DEFINED}"
        elif name and name not in known:
            fault = f"unknown name {quote(name)}; {_hint(name, known, model)}"
        elif name not in model.data and any(name in product.data for product in model.products):
            lacking = [
                quote(product.name) for product in model.products if name not in product.data
            ]
            fault = f"no {quote(name)} for product {some(lacking)}, nor under [data]" * bool(
                lacking
            )
        if fault:
            raise FormulaError.at(formula.text, place, fault)


def _hint(name: str, known: list[str], model: ModelKeys) -> str:
    if name[-1] in "²³":
        return HINTS["^"]
    if (hint := suggest(name, known)).endswith("?"):
        return hint
    if model.function:
        return "it is no decision, datum or definition, and the function does not return it"
    return "give it under [data], [decisions] or [define], for each product, or by --function"
