"""Text for LaTeX, in which names stay text, whatever their script."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from eoqdeap.text import visible

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    # After a line break, these would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_POWER = re.compile(
    r"(?:(?<![^ (])|(?<=dagger\$\})|(?<=^-)|(?<= -))"
    r"(\d(?:\.\d+)?)e(?:\+|(-))0*(\d+)(?=[.,;)]*(?: |$))"
)
_SYMBOLS = {
    "ß": r"\ss", "æ": r"\ae", "œ": r"\oe", "ø": r"\o", "ł": r"\l", "Æ": r"\AE", "Œ": r"\OE",
    "Ø": r"\O", "Ł": r"\L", "\N{LATIN SMALL LETTER DOTLESS I}": r"\i", "\N{EN DASH}": "--",
    "—": "---", "…": r"\dots", "“": "``", "”": "''", "\N{LEFT SINGLE QUOTATION MARK}": "`",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'", "\N{NO-BREAK SPACE}": "~", "±": r"$\pm$",
    "\N{MULTIPLICATION SIGN}": r"$\times$", "≤": r"$\leq$", "≥": r"$\geq$", "°": r"$^\circ$",
    "†": r"$\dagger$", "‡": r"$\ddagger$",
    "²": "$^2$", "³": "$^3$", "→": r"$\rightarrow$", "\N{MINUS SIGN}": "$-$",
}  # fmt: skip
# LaTeX's own fonts have no ogonek, so the cedilla stands in.
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d",
    "\u0327": "c", "\u0328": "c",
}  # fmt: skip
GREEK = (
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda",
    "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "Gamma",
    "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega",
)  # fmt: skip


def escaped(text: str) -> str:
    """It needs no package and no line in a preamble, so that any paper can take it in."""
    apart = re.split(r"(?<=-)(?=-)|(?<=')(?=')", unicodedata.normalize("NFC", visible(text)))
    return "{}".join("".join(map(_spelt, piece)) for piece in apart)  # so, without ligatures


def prose(text: str, names: Iterable[str] = ()) -> str:
    """With powers of ten typeset, unless they are part of one of these names."""
    like_numbers = sorted((name for name in names if _POWER.search(name)), key=len, reverse=True)
    pieces = re.split(f"({'|'.join(map(re.escape, like_numbers)) or '(?!)'})", text)
    return "".join(
        escaped(piece) if at % 2 else _POWER.sub(_typeset, escaped(piece))
        for at, piece in enumerate(pieces)
    )


def _typeset(number: re.Match[str]) -> str:
    lead, sign, power = number.groups("")
    return "$" + rf"{lead}\times" * (lead != "1") + f"10^{{{sign}{power}}}$"


def figures(text: str) -> str:
    """A cell of numbers, with true minus signs and short exponents."""
    text = _POWER.sub(lambda m: f"{m[1]}e{'$-$' if m[2] else ''}{m[3]}", escaped(text))
    return re.sub(r"^-(?= |$)", "--", re.sub(r"(^| )-(?=\d)", r"\1$-$", text))


@cache
def _spelt(character: str) -> str:
    if character.isascii():
        return _LATEX.get(character, character)
    if character in _SYMBOLS:
        return f"{{{_SYMBOLS[character]}}}"
    letter, *marks = list(unicodedata.normalize("NFKD", character))
    if letter.isascii() and letter.isalpha() and marks and set(marks) <= _ACCENTS.keys():
        accented = r"\i" if letter == "i" and marks[0] < "\u0323" else letter
        for mark in marks:
            accented = rf"\{_ACCENTS[mark]}{{{accented}}}"
        return f"{{{accented}}}"
    script, _, name = unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").rpartition(" ")
    name = name.capitalize() if "CAPITAL" in script else name.lower()
    if script.startswith("GREEK") and name in GREEK:
        return rf"$\{name}${{}}"
    # Only XeLaTeX and LuaLaTeX have \Uchar, and only they can set any script.
    return rf"\ifdefined\Uchar {character}\else{{\tiny U+{ord(character):04X}}}\fi\allowbreak{{}}"


def width_of(text: str) -> float:
    """In points at \\footnotesize, near enough, and rather too wide than too narrow."""
    return sum(map(_width, visible(text))) or 1.0


@cache
def _width(character: str) -> float:
    if not character.isascii():
        return 34 if "U+" in _spelt(character) else 7
    if character.isdigit():
        return 4.25
    if character in "ijl.,:;'!|[]":
        return 2.4
    if character in " cefrstz-()":
        return 3.5
    return 7 if character.isupper() or character in "mw%=<>+&@#" else 4.5
