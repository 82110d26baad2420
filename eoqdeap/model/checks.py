"""What is wrong with a problem's formulas and data, as far as can be seen without running them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from eoqdeap import limits
from eoqdeap.core.formulas.grammar import (
    HINTS,
    LABEL,
    LABEL_IN_WORDS,
    NOT_YET_DEFINED,
    WORD,
    Formula,
    FormulaError,
    expanded,
    parse,
    parse_sides,
)
from eoqdeap.core.objectives import Objective
from eoqdeap.model.limit_forms import Fixed, limit_of, measure_of
from eoqdeap.model.names import FIGURES, KNOWN, OPTIONAL_FIGURES, PARTS, TAKEN, USES
from eoqdeap.model.program import Program
from eoqdeap.text import quote, some, suggest

Data = Mapping[str, float]

# These head other columns of a plan, in which each cost has one too.
PLAN_COLUMNS = ("product", "supplier", "order", "backorder", "cost", *FIGURES, *OPTIONAL_FIGURES)


def formula_faults(
    costs: Mapping[str, str],
    uses: Mapping[str, str],
    define: Mapping[str, str],
    objectives: Sequence[Objective],
    shared: Data,
    products: Sequence[tuple[str, Data]],
    stocked: Sequence[tuple[str, Data]],
    cycles: Sequence[Mapping[str, Formula]],
    tiers: int,
    fixed: Fixed,
) -> Iterator[str]:
    """`stocked` are the products with a demand, which alone need every datum and have `cycles`."""
    data = {*shared, *(name for _, own in products for name in own)}
    shares = [share_column(objective.name) for objective in objectives]
    yield from _name_faults(costs, uses, data)
    yield from _definition_faults(define, data, {*costs, *map(use_column, uses), *shares})
    for label in (label for label in costs if label in shares):
        yield f"costs: {quote(label)}: a plan has another column of this name; choose another"
    formulas, defined = list[Formula](), dict[str, Formula]()
    for section, texts in (("define", define), ("costs", costs), ("limits", uses)):
        for label, text in texts.items():
            above = list(define)[: list(define).index(label)] if section == "define" else define
            try:
                for formula in _sides_of(text) if section == "limits" else [parse(text)]:
                    _check_names(formula, data, shared, stocked, above, define)
                if section == "limits":
                    formulas.append(limit_of(label, text, defined, fixed).use)
                else:
                    formulas.append(expanded(formula, defined))
                if section == "define" and label not in TAKEN:
                    defined[label] = formulas[-1]
            except FormulaError as error:
                yield f"{section}: {quote(label)}: {error}"
    for objective in objectives:
        try:
            if not LABEL.fullmatch(objective.name):
                raise FormulaError(f"expected a name of {LABEL_IN_WORDS}")
            _check_names(parse(objective.text, sums=True), data, shared, stocked, define, define)
            formulas.append(measure_of(objective, defined, fixed).use)
        except FormulaError as error:
            yield f"{objective.section}: {quote(objective.name)}: {error}"
    if any(Program(formulas, cycle, tiers).too_large for cycle in cycles):
        yield (
            f"the formulas together are past the limit of {limits.FORMULA_STEPS} operations "
            f"on {limits.FORMULA_NUMBERS} numbers"
        )


def _sides_of(limit: str) -> list[Formula]:
    if (text := limit.rstrip()).endswith("%"):
        raise FormulaError.at(
            text, len(text) - 1, "only generated problems take a limit as a share"
        )
    sides = parse_sides(limit)
    return [sides.left, sides.right]


def _name_faults(
    costs: Mapping[str, str], uses: Mapping[str, str], data: set[str]
) -> Iterator[str]:
    for section, labels, ours in (("costs", costs, PARTS), ("limits", uses, USES)):
        spellings = {label: label for label in ours}
        for label in labels:
            if (first := spellings.setdefault(label.casefold(), label)) != label:
                yield f"{section}: {quote(label)}: this differs from {quote(first)} only in case"
            if not LABEL.fullmatch(label):
                yield f"{section}: {quote(label)}: expected a name of {LABEL_IN_WORDS}"
    for label in [*PLAN_COLUMNS, *map(use_column, uses)]:
        if label in costs:
            yield f"costs: {quote(label)}: a plan has another column of this name; choose another"
    for label in (*USES, "space"):
        if label in uses:
            yield f"limits: {quote(label)}: this names a built-in limit; choose another name"
    for name in sorted(data):
        if name in TAKEN:
            yield f"data: {quote(name)}: this shadows a built-in name of formulas; choose another"
        elif not re.fullmatch(WORD, name):
            yield f"data: {quote(name)}: expected a name of letters, digits and _"


def _definition_faults(define: Iterable[str], data: set[str], columns: set[str]) -> Iterator[str]:
    for name in define:
        if name in TAKEN or name in data:
            yield f"define: {quote(name)}: formulas have this name already; choose another"
        elif name in (*PLAN_COLUMNS, *PARTS, *columns):
            yield f"define: {quote(name)}: a plan has another column of this name; choose another"
        elif not re.fullmatch(WORD, name):
            yield f"define: {quote(name)}: expected a name of letters, digits and _"


def _check_names(
    formula: Formula,
    data: set[str],
    shared: Data,
    stocked: Sequence[tuple[str, Data]],
    above: Collection[str],
    defined: Collection[str],
) -> None:
    first_places = {step.name: step.place for step in reversed(formula.names)}
    for name, place in sorted(first_places.items(), key=lambda entry: entry[1]):
        if name in KNOWN or name in shared or name in above:
            continue
        if name in defined:
            raise FormulaError.at(formula.text, place, f"{quote(name)} {NOT_YET_DEFINED}")
        if name not in data:
            hint = suggest(name, [*sorted(data), *above, *KNOWN])
            if name[-1] in "²³":
                hint = HINTS["^"]
            elif not hint.endswith("?"):
                hint = "give it under [data], in each product's data, or as a column of the table"
            raise FormulaError.at(formula.text, place, f"unknown name {quote(name)}; {hint}")
        if lacking := [quote(product) for product, own in stocked if name not in own]:
            missing = f"no {quote(name)} in the data of product {some(lacking)}, nor under [data]"
            raise FormulaError.at(formula.text, place, missing)


def share_column(objective: str) -> str:
    """The heading, in a plan, of what each product adds to an objective."""
    return f"{objective}_added"


def use_column(limit: str) -> str:
    """The heading, in a plan, of what each product uses of a limit."""
    return f"{limit}_used"
