"""A formula's text, read into steps. It is data throughout, and never runs as Python."""

import math
import re
from collections.abc import Container, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, NoReturn

from eoqdeap import limits
from eoqdeap.text import count, quote, suggest

ADD, SUBTRACT, MULTIPLY, DIVIDE, MIN, MAX, BELOW, AT_MOST, EQUAL, UNEQUAL, POWER = range(11)
NEGATE, SQUARE, ABS, SQRT, EXP, LOG, CEIL, FLOOR, LOG1P, LOG_GAP = range(11, 21)
WHERE, NORMAL_LOSS, POISSON_LOSS, GAMMA_LOSS, NORMAL_OWED, GAMMA_OWED, NUMBER, NAME = range(21, 29)
SUM, INVOICE = range(29, 31)  # over the products, and by a product's tiers

FUNCTIONS = {
    "min": MIN, "max": MAX, "abs": ABS, "sqrt": SQRT, "exp": EXP, "log": LOG, "ceil": CEIL,
    "floor": FLOOR, "where": WHERE,
}  # fmt: skip
# These are functions only before a bracket, and otherwise free names. Each has one argument, which
# is followed by these operations and numbers.
CALLS: dict[str, tuple[int | float, ...]] = {
    "sum": (SUM,),
    "invoice": (INVOICE,),
    "normal_cdf": (NEGATE, 1.0, 0.0, NORMAL_LOSS),
    "normal_loss": (1.0, 1.0, NORMAL_LOSS),
}
# Only our own formulas have these. All but the first argument are the same for every column.
SPECIAL = {
    "log1p": LOG1P, "log_gap": LOG_GAP, "normal_loss": NORMAL_LOSS, "poisson_loss": POISSON_LOSS,
    "gamma_loss": GAMMA_LOSS,
    # The mean of the first loss, from a point over a width, both of which may vary.
    "normal_owed": NORMAL_OWED, "gamma_owed": GAMMA_OWED,
}  # fmt: skip
INNER = "."  # marks a name that only our own formulas have, so that no user's datum is taken for it
SUMS, PRODUCTS = {"+": ADD, "-": SUBTRACT}, {"*": MULTIPLY, "/": DIVIDE}
COMPARISONS = {"<": BELOW, "<=": AT_MOST, "==": EQUAL, "!=": UNEQUAL, ">": BELOW, ">=": AT_MOST}
HINTS = {
    "^": "write a power as **",
    "=": "compare with ==",
    "%": "write 5% as 0.05",
    "if": "write where(test, yes, no)",
    "and": "multiply the comparisons",
    "or": "take the max of the comparisons",
}
NOT_YET_DEFINED = "is not yet defined here; a formula may use only those above it"
TWO_SIDES = "a limit has a formula on each side of <= or >="
EXCERPT = 24  # characters that an error shows on each side of its place

WORD = r"[^\W\d]\w*"
LABEL = re.compile(r"[^\W\d_](?:[\w -]*\w)?")  # of a cost, a limit or an objective
LABEL_IN_WORDS = "a letter, and then letters, digits, spaces, - or _"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
NUMERAL = rf"(?:{_DIGITS}\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"(?P<number>{NUMERAL})|(?P<word>{WORD})|\*\*|[<>=!]=|\S")


class FormulaError(ValueError):
    @classmethod
    def at(cls, text: str, place: int, message: str) -> "FormulaError":
        before, after = text[:place], text[place:]
        before = before if len(before) <= EXCERPT else "…" + before[-EXCERPT:]
        after = after if len(after) <= EXCERPT else after[:EXCERPT] + "…"
        return cls(f"at character {place + 1}, {before + '»' + after!r}: {message}")


class Step(NamedTuple):
    """In postfix order: an operation takes the results of the steps before it."""

    operation: int
    place: int  # in the text
    number: float = 0.0
    name: str = ""


class Formula(NamedTuple):
    text: str
    steps: tuple[Step, ...]

    @property
    def names(self) -> list[Step]:
        return [step for step in self.steps if step.operation == NAME]


def arity(operation: int) -> int:
    if operation >= SUM:
        return 1
    return 2 if operation < NEGATE else 1 if operation < WHERE else 3 if operation < NUMBER else 0


@lru_cache(maxsize=512)
def parse(text: str, *, special: bool = False, sums: bool = False) -> Formula:
    reader = _Reader(text, FUNCTIONS | SPECIAL if special else FUNCTIONS, sums=sums)
    steps = reader.comparison()
    reader.expect("", "expected an operator or the end")
    return Formula(text, tuple(steps))


class Sides(NamedTuple):
    """A limit as it is written."""

    left: Formula
    sense: str  # "<=" or ">="
    right: Formula
    place: int  # of the sense, in the text


@lru_cache(maxsize=512)
def parse_sides(text: str) -> Sides:
    reader = _Reader(text, FUNCTIONS, sums=True)
    left, place = reader.side(), reader.place
    if reader.token not in ("<=", ">="):
        reader.fail(
            TWO_SIDES + ", so an equation takes two limits" * (reader.token in ("=", "==")),
            hints=False,
        )
    sense, right = reader.take(), reader.side()
    if reader.token in COMPARISONS:
        reader.fail("comparisons do not chain, so write two limits")
    reader.expect("", "expected an operator or the end")
    return Sides(Formula(text, tuple(left)), sense, Formula(text, tuple(right)), place)


def arguments_of(steps: tuple[Step, ...]) -> list[tuple[Step, ...]]:
    """The steps of each value that the last step takes."""
    starts: list[int] = []
    for place, step in enumerate(steps[:-1]):
        starts.append(min([place, *(starts.pop() for _ in range(arity(step.operation)))]))
    return [steps[first:last] for first, last in pairwise([*starts, len(steps) - 1])]


def differs_by_product(steps: tuple[Step, ...], own: Container[str]) -> bool:
    """Whether an invoice, or one of the products' `own` names, stands outside every sum."""
    stack: list[bool] = []
    for operation, _, _, name in steps:
        arguments = [stack.pop() for _ in range(arity(operation))]
        stack.append(operation != SUM and (any(arguments) or name in own or operation == INVOICE))
    return stack[0]


def expanded(formula: Formula, definitions: Mapping[str, Formula]) -> Formula:
    """With each defined name written out. The definitions must be written out themselves."""
    parts = [
        definitions[step.name].steps if step.name in definitions else (step,)
        for step in formula.steps
    ]
    if sum(map(len, parts)) > limits.EXPANDED_STEPS:
        raise FormulaError(
            f"with its definitions written out, it is past the limit of "
            f"{limits.EXPANDED_STEPS:,} operations and numbers"
        )
    return Formula(formula.text, tuple(step for part in parts for step in part))


def words_in(text: str) -> list[str]:
    """The names in a formula, whether or not it is sound."""
    text = text[: limits.FORMULA_LENGTH]
    tokens = _TOKEN.finditer(text)
    words = (found["word"] for found in tokens if text[found.end() :].lstrip()[:1] != "(")
    return [word for word in words if word and word not in (*FUNCTIONS, "sum")]


class _Reader:
    """Recursive descent, with Python's precedence. Each method returns the steps that it read."""

    def __init__(self, text: str, functions: dict[str, int], *, sums: bool = False) -> None:
        self.no_sum = "" if sums else "this formula is for one product, and cannot hold a sum(...)"
        self.text, self.functions, self.depth, self.token = text, functions, 0, ""
        self._tokens = _TOKEN.finditer(text)
        if len(text) > limits.FORMULA_LENGTH:
            raise FormulaError(f"longer than the limit of {limits.FORMULA_LENGTH:,} characters")
        self.take()

    def take(self) -> str:
        taken, found = self.token, next(self._tokens, None)
        self.token, self.place = (found[0], found.start()) if found else ("", len(self.text))
        self.kind = found.lastgroup if found else None
        return taken

    def fail(self, expected: str, *, hints: bool = True) -> NoReturn:
        found = f"got {quote(self.token)}" if self.token else "but it ends here"
        hint = f"; {HINTS[self.token]}" if hints and self.token in HINTS else ""
        raise FormulaError.at(self.text, self.place, f"{expected}, {found}{hint}")

    def expect(self, token: str, expected: str) -> None:
        if self.token != token:
            self.fail(expected)
        self.take()

    def side(self) -> list[Step]:
        return self._chain(SUMS)

    def comparison(self) -> list[Step]:
        left = self._chain(SUMS)
        if self.token not in COMPARISONS:
            return left
        place, sign = self.place, self.take()
        right = self._chain(SUMS)
        if self.token in COMPARISONS:
            self.fail("comparisons do not chain, so write (a < b) * (b < c)")
        return [*(right + left if ">" in sign else left + right), Step(COMPARISONS[sign], place)]

    def _chain(self, signs: dict[str, int]) -> list[Step]:
        def operand() -> list[Step]:
            return self._chain(PRODUCTS) if signs is SUMS else self._factor()

        steps = operand()
        while self.token in signs:
            step = Step(signs[self.token], self.place)
            self.take()
            steps += [*operand(), step]
        return steps

    def _factor(self) -> list[Step]:
        place = self.place
        self.depth += 1
        if self.depth > limits.FORMULA_DEPTH:
            too_deep = f"nested past the limit of {limits.FORMULA_DEPTH} levels"
            raise FormulaError.at(self.text, place, too_deep)
        if self.token in SUMS:
            sign = [Step(NEGATE, place)] * (self.take() == "-")
            steps = self._factor() + sign
        else:
            steps = self._atom()
            if self.token == "**":
                self.take()
                exponent = self._factor()
                squared = len(exponent) == 1 and exponent[0].number == 2
                steps += [Step(SQUARE, place)] if squared else [*exponent, Step(POWER, place)]
        self.depth -= 1
        return steps

    def _atom(self) -> list[Step]:
        place = self.place
        if self.kind == "number":
            if math.isinf(float(self.token)):
                self.fail("expected a finite number")
            return [Step(NUMBER, place, float(self.take()))]
        if self.kind == "word":
            name = self.take()
            called = self.token == "(" or name in FUNCTIONS
            return self._call(name, place) if called else [Step(NAME, place, name=name)]
        self.expect("(", "expected a number, a name or '('")
        steps = self.comparison()
        self.expect(")", "expected an operator or ')'")
        return steps

    def _call(self, name: str, place: int) -> list[Step]:
        if name not in self.functions and name not in CALLS:
            unknown = f"unknown function {quote(name)}; {suggest(name, [*FUNCTIONS, *CALLS])}"
            raise FormulaError.at(self.text, place, unknown)
        outside = self.no_sum
        if name == "sum":
            if outside:
                raise FormulaError.at(self.text, place, outside)
            self.no_sum = "a sum(...) cannot stand inside another"
        self.expect("(", f"expected '(' after the function {name}")
        steps, given = self.comparison(), 1
        while self.token == ",":
            self.take()
            steps, given = steps + self.comparison(), given + 1
        self.expect(")", "expected an operator, ',' or ')'")
        operation, self.no_sum = self.functions.get(name), outside
        wanted, open_ended = 1 if operation is None else arity(operation), operation in (MIN, MAX)
        if given < wanted or (given > wanted and not open_ended):
            takes = count(wanted, "argument") + " or more" * open_ended
            raise FormulaError.at(self.text, place, f"{name} takes {takes}, got {given}")
        ending = CALLS[name] if operation is None else (operation,) * (given - wanted + 1)
        return steps + [
            Step(each, place) if isinstance(each, int) else Step(NUMBER, place, each)
            for each in ending
        ]
