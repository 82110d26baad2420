"""Text for LaTeX, in which names stay text, whatever their script."""

import re
import unicodedata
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
_POWER = re.compile(r"(?<![^ (])(\d(?:\.\d+)?)e(?:\+|(-))0*(\d+)(?=[.,;)]*(?: |$))")
# What LaTeX's own fonts can set: these letters, and these accents on any Latin one.
_NATIVE = "ßæœøłÆŒØŁ\N{EN DASH}—…“”\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}"
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d",
    "\u0327": "c",
}  # fmt: skip
_GREEK = (
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda",
    "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "Gamma",
    "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega",
)  # fmt: skip


def escaped(text: str) -> str:
    text = "".join(_LATEX.get(character, character) for character in visible(text))
    return re.sub(r"([-'])(?=\1)", r"\1{}", text)  # no ligatures


def prose(text: str) -> str:
    return _POWER.sub(
        lambda m: "$" + rf"{m[1]}\times" * (m[1] != "1") + f"10^{{{m[2] or ''}{m[3]}}}$",
        escaped(text),
    )


def figures(text: str) -> str:
    """A cell of numbers, with true minus signs and short exponents."""
    text = _POWER.sub(lambda m: f"{m[1]}e{'$-$' if m[2] else ''}{m[3]}", escaped(text))
    return re.sub(r"^-(?= |$)", "--", re.sub(r"(^| )-(?=\d)", r"\1$-$", text))


def stand_ins(text: str) -> dict[str, str]:
    """For each character that would stop pdfLaTeX, its code point and what to set instead."""
    foreign = sorted(c for c in set(text) if not c.isascii() and c not in _NATIVE)
    return {f"{ord(character):04X}": _stand_in(character) for character in foreign}


def in_ascii(text: str) -> str:
    """For BibTeX, which sorts and shortens names byte by byte."""
    text = text.replace("\N{EN DASH}", "--")
    return "".join(c if c.isascii() else f"{{{_stand_in(c)}}}" for c in text)


def _stand_in(character: str) -> str:
    letter, *marks = list(unicodedata.normalize("NFKD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        bare = r"\i" if letter == "i" and marks[0] < "\u0323" else letter
        return rf"\{_ACCENTS[marks[0]]}{{{bare}}}"
    script, _, name = unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").rpartition(" ")
    name = name.capitalize() if "CAPITAL" in script else name.lower()
    if script.startswith("GREEK") and name in _GREEK:
        return rf"\ensuremath{{\{name}}}"
    return rf"{{\tiny U+{ord(character):04X}}}\allowbreak{{}}"


def width_of(text: str) -> float:
    """In points at \\footnotesize, near enough, and rather too wide than too narrow."""
    return sum(map(_width, visible(text))) or 1.0


@cache
def _width(character: str) -> float:
    if not character.isascii():
        return 34 if "U+" in _stand_in(character) and character not in _NATIVE else 7
    if character.isdigit():
        return 4.25
    if character in "ijl.,:;'!|[]":
        return 2.4
    if character in " cefrstz-()":
        return 3.5
    return 7 if character.isupper() or character in "mw%=<>+&@#" else 4.5
