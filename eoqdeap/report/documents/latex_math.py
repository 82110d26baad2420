"""Formulas as mathematics, in a form that LaTeX can break over the lines of a narrow column."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from eoqdeap.core.formulas import grammar as g
from eoqdeap.report.documents.latex_text import GREEK, escaped

COMPARED, ADDED, MULTIPLIED, RAISED, ATOM = range(5)  # how tightly each binds
UNBROKEN = 30  # characters that a fraction, a root or a pair of cases may span
INFIX = {
    g.ADD: "+", g.SUBTRACT: "-", g.BELOW: "<", g.AT_MOST: r"\leq", g.EQUAL: "=", g.UNEQUAL: r"\neq",
}  # fmt: skip
CALLED = {g.MIN: r"\min", g.MAX: r"\max", g.EXP: r"\exp", g.LOG: r"\ln"}
FENCED = {g.ABS: ("|", "|"), g.CEIL: (r"\lceil", r"\rceil"), g.FLOOR: (r"\lfloor", r"\rfloor")}
# What a reader must be told, if an equation has it.
NOTATION = {
    "test": r"a comparison in square brackets is 1 if it holds, and 0 otherwise",
    "if": r"$\operatorname{if}(t; a; b)$ is $a$ if $t$ holds, and $b$ otherwise",
    "pow": r"$\operatorname{pow}(a, b)$ is $a^b$",
    "cdf": r"$\Phi$ is the standard normal distribution function",
    "loss": r"$\Psi$ is the standard normal loss function",
    "invoice": r"$\operatorname{invoice}(q)$ is what $q$ units cost by the product's price list",
}


class Piece(NamedTuple):
    source: str
    binds: int
    width: float  # in characters, near enough
    is_tall: bool = False
    is_open: bool = False  # it ends in a sum, which would take in any factor after it


class Typesetter:
    """The `own` names differ by product, and take its index. `symbols` stand in for names."""

    def __init__(
        self, own: Collection[str], symbols: Mapping[str, str], index: str, size: str
    ) -> None:
        self._own, self._symbols = own, symbols
        self.index, self.size = index, size  # the letters for a product, and for their number
        self.notation: dict[str, str] = {}

    def name(self, name: str) -> str:
        stem, mark = re.fullmatch(r"(.+?)(?:_([^_]+))?", self._symbols.get(name, name)).groups("")  # type: ignore[union-attr]
        if not _is_letter(stem):
            stem, mark = self._symbols.get(name, name), ""
        marks = [_word(mark)] * bool(mark) + [self.index] * (name in self._own)
        return _word(stem) + f"_{{{','.join(marks)}}}" * bool(marks)

    def formula(self, text: str) -> str:
        return self._operand(self._piece(g.parse(text, sums=True)), ADDED).source

    def limit(self, text: str) -> str:
        left, sense, right, _ = g.parse_sides(text)
        sign = r"\leq" if sense == "<=" else r"\geq"
        return f" {sign} ".join(
            self._operand(self._piece(its), ADDED).source for its in (left, right)
        )

    def _piece(self, formula: g.Formula) -> Piece:
        stack: list[Piece] = []
        for operation, place, number, name in formula.steps:
            called = re.match(r"normal_cdf|normal_loss|", formula.text[place:])[0]  # type: ignore[index]
            if (
                called
                and operation != g.NAME
                and formula.text[place + len(called) :].lstrip()[:1] == "("
            ):
                # Its call was written out as several steps, all of which have its place.
                if operation == g.NORMAL_LOSS:
                    key, letter = ("cdf", r"\Phi") if called == "normal_cdf" else ("loss", r"\Psi")
                    stack.append(self._call(self._noted(key, letter), stack.pop()))
            elif operation == g.NAME:
                width = len(shown := self._symbols.get(name, name))
                stack.append(Piece(self.name(name), ATOM, 1.5 if _is_letter(shown) else width))
            elif operation == g.NUMBER:
                text = numeral(number)
                stack.append(Piece(text, MULTIPLIED if "^" in text else ATOM, len(f"{number:g}")))
            else:
                arguments = [stack.pop() for _ in range(g.arity(operation))][::-1]
                stack.append(self._applied(operation, *arguments))
        return stack[0]

    def _applied(self, operation: int, a: Piece, *others: Piece) -> Piece:
        if operation == g.WHERE:
            return self._cases(a, *others)
        if others:
            return self._joined(operation, a, *others)
        a = self._operand(a, ADDED)
        if operation == g.NEGATE:
            a = self._operand(a, MULTIPLIED)
            return Piece(f"{{-}}{a.source}", ADDED, a.width + 1, a.is_tall)
        if operation == g.SQUARE:
            return self._raised(a, "2")
        if operation == g.SQRT and a.width > UNBROKEN:
            return self._raised(a, "1/2")
        if operation == g.SQRT:
            return a._replace(source=rf"\sqrt{{{a.source}}}\,", binds=RAISED, is_open=False)
        if operation == g.SUM:
            a = self._operand(a, MULTIPLIED)
            source = rf"\sum_{{{self.index}=1}}^{{{self.size}}} {a.source}"
            return Piece(source, MULTIPLIED, a.width + 3, is_tall=True, is_open=True)
        if operation == g.INVOICE:
            return self._call(self._noted("invoice", rf"\operatorname{{invoice}}_{self.index}"), a)
        return (
            _fenced(a, *FENCED[operation])
            if operation in FENCED
            else self._call(CALLED[operation], a)
        )

    def _joined(self, operation: int, a: Piece, b: Piece) -> Piece:
        a, b = self._operand(a, ADDED), self._operand(b, ADDED)
        if operation in CALLED:
            return self._call(CALLED[operation], a, b)
        if operation == g.POWER and b.width > UNBROKEN:
            return self._call(self._noted("pow", r"\operatorname{pow}"), a, b)
        if operation == g.POWER:
            return self._raised(a, b.source)
        if (
            operation == g.DIVIDE
            and max(a.width, b.width) <= UNBROKEN
            and not (a.is_tall or b.is_tall)
        ):
            source = rf"\frac{{{a.source}}}{{{b.source}}}"
            return Piece(source, MULTIPLIED, max(a.width, b.width), is_tall=True)
        if operation in INFIX:
            binds = ADDED if operation in (g.ADD, g.SUBTRACT) else COMPARED
            if binds == ADDED and (operation == g.SUBTRACT or b.source.startswith("{-}")):
                b = self._operand(b, MULTIPLIED)
            a = _fenced(a) if a.source.endswith(r"\end{cases}") else a
            sign = INFIX[operation]
        else:
            a = _fenced(a) if a.is_open else self._operand(a, MULTIPLIED)
            b = self._operand(b, RAISED if operation == g.DIVIDE else MULTIPLIED)
            # After a slash, a further factor would seem to divide too.
            binds = ADDED if operation == g.DIVIDE else MULTIPLIED
            sign = r"\,/\,\penalty2000" if operation == g.DIVIDE else _times(a, b)
        source = f"{a.source} {sign} {b.source}"
        return Piece(source, binds, a.width + b.width + 2, a.is_tall or b.is_tall, b.is_open)

    def _raised(self, base: Piece, exponent: str) -> Piece:
        base = self._operand(base, ATOM)
        return base._replace(
            source=f"{base.source}^{{{exponent}}}", binds=RAISED, width=base.width + 1
        )

    def _cases(self, test: Piece, yes: Piece, no: Piece) -> Piece:
        if test.binds != COMPARED:
            test = test._replace(source=test.source + r" \neq 0")
        yes, no = self._operand(yes, ADDED), self._operand(no, ADDED)
        if (width := max(yes.width, no.width) + max(test.width, 8) + 4) > UNBROKEN:
            return self._call(self._noted("if", r"\operatorname{if}"), test, yes, no, comma=";")
        rows = rf"{yes.source} & \text{{if }} {test.source} \\ {{}}{no.source} & \text{{otherwise}}"
        return Piece(rf"\begin{{cases}} {rows} \end{{cases}}", ADDED, width, is_tall=True)

    def _call(self, function: str, *arguments: Piece, comma: str = ",") -> Piece:
        source = rf"{comma}\allowbreak ".join(its.source for its in arguments)
        width, is_tall = (
            sum(its.width + 1 for its in arguments),
            any(its.is_tall for its in arguments),
        )
        inner = _fenced(Piece(source, ATOM, width, is_tall))
        return Piece(function + inner.source, RAISED, inner.width + 3, is_tall)

    def _operand(self, piece: Piece, binds: int) -> Piece:
        """In brackets, unless it binds at least so tightly."""
        if piece.binds == COMPARED:
            return _fenced(piece, self._noted("test", "["), "]")
        return piece if piece.binds >= binds else _fenced(piece)

    def _noted(self, key: str, source: str) -> str:
        self.notation[key] = NOTATION[key]
        return source


def numeral(number: float) -> str:
    lead, _, power = f"{number + 0:.12g}".partition("e")
    return rf"{lead} \times " * (lead != "1") + f"10^{{{int(power)}}}" if power else lead


def _is_letter(name: str) -> bool:
    return len(name) == 1 or name in GREEK


def _word(name: str) -> str:
    if name in GREEK:
        return f"\\{name} "
    is_plain = name.isascii() and (name.isdecimal() or (len(name) == 1 and name.isalpha()))
    return name if is_plain else rf"\textit{{{escaped(name)}}}"


def _fenced(piece: Piece, left: str = "(", right: str = ")") -> Piece:
    """Not with \\left and \\right, between which no line breaks."""
    sizes = (r"\biggl", r"\biggr") if piece.is_tall else (r"\mathopen", r"\mathclose")
    source = f"{sizes[0]}{left} {piece.source}{sizes[1]}{right} ".replace(r"\mathopen( ", "(")
    return Piece(source.replace(r"\mathclose) ", ")"), ATOM, piece.width + 2, piece.is_tall)


def _times(a: Piece, b: Piece) -> str:
    """Letters stand side by side, but words and numbers would run together.

    A line breaks at a product only as a last resort, and then shows its sign.
    """
    ends_in_word = re.search(r"\\textit\{[^ ]*$", a.source) and not a.source.endswith(")")
    looks_mixed = a.source[-1].isdecimal() and b.source.startswith(r"\frac")
    needs_dot = ends_in_word or looks_mixed or re.match(r"[\d.]|\\textit", b.source)
    return r"\cdot\penalty2000" if needs_dot else r"\,\*"
