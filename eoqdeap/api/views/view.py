"""What every model's view offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap.api.result import Result, finite
from eoqdeap.report.tables.table import TextTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class View(ABC):
    # The words of its page.
    title: str
    limits_heading: str
    picture_heading: str
    caption: str

    def __init__(self, result: Result) -> None:
        self.result = result

    def _worth(self, limit: str) -> float | None:
        return finite(self.result.proof.values.get(limit, 0.0)) if self.result.proof else None

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Flat figures, for a workbook."""

    @abstractmethod
    def limits(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """The JSON of each product."""

    @abstractmethod
    def own_json(self) -> dict[str, Any]:
        """The keys that only this model's JSON has."""

    @abstractmethod
    def sweep_figures(self) -> dict[str, Any]:
        """Its row in a sweep."""

    @abstractmethod
    def headline(self) -> str:
        """What the plan comes to, as a sentence without its full stop."""

    @abstractmethod
    def standing(self) -> str:
        """What is known of how good it is."""

    @abstractmethod
    def of_limits(self) -> list[str]: ...

    @abstractmethod
    def tables(self) -> list[TextTable]: ...

    @abstractmethod
    def picture(self, products: Sequence[str]) -> "Figure": ...

    @abstractmethod
    def write(self, path: Path) -> None:
        """The plan as a table."""
