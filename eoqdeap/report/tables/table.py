"""A table whose figures are already text."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class TextTable:
    key: str  # names its file and its label; tables that share one are parts of a whole
    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str = ""
    labels: int = 1  # how many columns at the left hold words rather than figures
    part: str = ""
    bold: Collection[tuple[int, int]] = ()  # rows and columns
    narrow: bool = False  # in print, its words are folded to fit one column

    @property
    def full_title(self) -> str:
        return f"{self.title}: {self.part}" if self.part else self.title
