"""How a table was read, in a few lines."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from eoqdeap.remarks import Remarks
from eoqdeap.text import FEW, are_most, quote, some, some_products

log = Remarks(__name__)


class _AboutProducts(NamedTuple):
    before: str
    after: str
    flag: str
    most: int


class Account:
    """Gathers notes and doubts, so that they are told together and each once."""

    def __init__(self, source: str) -> None:
        self.source = source
        # Once they are known: how many products are planned, and the names that stand for them.
        self.products = 0
        self.planned: set[str] | None = None
        self.flagged: dict[str, set[str]] = defaultdict(set)  # the products under each flag
        self._notes: dict[str, None] = {}
        self._doubts: dict[str | _AboutProducts, Mapping[str, str]] = {}

    def note(self, text: str) -> None:
        """Something that the file states, and what we made of it."""
        self._notes[text] = None

    def doubt(self, text: str) -> None:
        """A guess, or something left out that may change the result."""
        self._doubts[text] = {}

    def doubt_about(
        self,
        products: Iterable[str] | Mapping[str, str],
        before: str,
        after: str = "",
        *,
        flag: str = "doubtful",
        most: int = FEW,
    ) -> None:
        """A doubt that lists and flags those that are planned. A mapping has their labels."""
        labels = products if isinstance(products, Mapping) else {p: quote(p) for p in products}
        self._doubts[_AboutProducts(before, after, flag, most)] = labels

    def tell(self, *opening: str) -> None:
        """All that has not been told yet."""
        if lines := [*opening, *self._notes]:
            log.info("%s: " + "\n  ".join(["%s"] * len(lines)), self.source, *lines)
        for doubt, labels in self._doubts.items():
            if text := doubt if isinstance(doubt, str) else self._listing(doubt, labels):
                log.warning("%s: %s", self.source, text)
        self._notes, self._doubts = {}, {}

    def _listing(self, doubt: _AboutProducts, labels: Mapping[str, str]) -> str:
        if self.planned is not None:
            labels = {name: label for name, label in labels.items() if name in self.planned}
        if doubt.flag != "doubtful" or not are_most(len(labels), self.products):
            self.flagged[doubt.flag].update(labels)
        listed = some_products(labels.values(), self.products, doubt.most)
        return listed and doubt.before + listed + doubt.after


def spell_rows(numbers: Iterable[int]) -> str:
    """ "row 4", or "rows 2 to 9, 12"."""
    listed = sorted(numbers)
    runs = (
        [number for _, number in run]
        for _, run in groupby(enumerate(listed), lambda pair: pair[1] - pair[0])
    )
    spans = (f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"row{'s' * (len(listed) > 1)} " + some(spans)
