"""Match a product's name or code, however another sheet spells it."""

import re
from collections.abc import Callable, Sequence

from eoqdeap.files.cells.grid import tidy
from eoqdeap.text import visible

_CODE_FIRST = re.compile(r"\[([^\]]+)\] .*")  # "[A-1] Valve"
_SPELLINGS: list[Callable[[str], str]] = [
    str,
    lambda name: tidy(visible(name)),
    lambda name: tidy(visible(name)).casefold().lstrip("0'").removesuffix(".0"),
    lambda name: _CODE_FIRST.sub(r"\1", name),
]


def name_finder(names: Sequence[str]) -> Callable[[str], int | None]:
    """Match names as written, or else as a spreadsheet may have left them, if that is unique."""
    indices: list[dict[str, int | None]] = []  # each is made when it is first needed

    def find(name: str) -> int | None:
        for level, spell in enumerate(_SPELLINGS) if name else ():
            if level == len(indices):
                indices.append({})
                for index, spelt in enumerate(map(spell, names)):
                    indices[level][spelt] = None if spelt in indices[level] else index
            if (found := indices[level].get(spell(name))) is not None:
                return found
        return None

    return find
