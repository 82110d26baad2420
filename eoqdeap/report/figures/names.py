"""Algorithms' names, short enough for a figure."""

import re
from collections.abc import Sequence

from eoqdeap.report.formats import listing

_KEY = re.compile(r"(?:(?<=\[)|(?<=, ))([\w.-]+)=")


def short_names(names: Sequence[str]) -> tuple[dict[str, str], str]:
    """The variants of one grid without their keys, and a caption's sentence that has those."""
    keys = {tuple(_KEY.findall(name)) for name in names if name.endswith("]")} - {()}
    short = {name: _KEY.sub("", name) if name.endswith("]") else name for name in names}
    if len(keys) != 1 or len(set(short.values())) < len(names):
        return {name: name for name in names}, ""
    return short, f" In brackets: {listing(keys.pop())}."
