"""How a table was read, in a few lines."""

from collections.abc import Iterable
from itertools import groupby

from eoqdeap.remarks import Remarks
from eoqdeap.text import some

log = Remarks(__name__)


class Account:
    """Gathers notes and doubts, so that they are told together and each once."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._notes: dict[str, None] = {}
        self._doubts: dict[str, None] = {}

    def note(self, text: str) -> None:
        """Something that the file states, and what we made of it."""
        self._notes[text] = None

    def doubt(self, text: str) -> None:
        """A guess, or something left out that may change the result."""
        self._doubts[text] = None

    def tell(self, *opening: str) -> None:
        if lines := [*opening, *self._notes]:
            log.info("%s: %s", self.source, "\n  ".join(lines))
        for doubt in self._doubts:
            log.warning("%s: %s", self.source, doubt)


def spell_rows(numbers: Iterable[int]) -> str:
    """ "row 4", or "rows 2 to 9, 12"."""
    listed = sorted(numbers)
    runs = (
        [number for _, number in run]
        for _, run in groupby(enumerate(listed), lambda pair: pair[1] - pair[0])
    )
    spans = (f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"row{'s' * (len(listed) > 1)} {some(spans)}"
