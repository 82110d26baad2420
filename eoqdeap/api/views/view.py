"""What every model's view offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap.api.result import Result, finite
from eoqdeap.files.reading import CHOSEN_BY_COST
from eoqdeap.problems import has_front
from eoqdeap.report.formats import listing
from eoqdeap.report.tables.table import TextTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

MOST_SWEPT = 2_000  # numbers of a plan; a larger one's decisions are in a sweep's JSON only


class View(ABC):
    # The words of its page.
    title: str
    limits_heading: str
    picture_heading: str
    caption: str

    def __init__(self, result: Result) -> None:
        self.result = result

    def _worth(self, limit: str) -> float | None:
        proof = None if has_front(self.result.plan.problem) else self.result.proof
        return finite(proof.values.get(limit, 0.0)) if proof else None

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Flat figures, for a workbook."""

    @abstractmethod
    def limits(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """The JSON of each product."""

    def closing_json(self) -> dict[str, Any]:
        """The lists that only this model's JSON has."""
        return {}

    @abstractmethod
    def own_json(self) -> dict[str, Any]:
        """The keys that only this model's JSON has."""

    def sweep_figures(self, change: dict[str, Any]) -> dict[str, Any]:
        """Its row in a sweep, with this change from the base."""
        is_small = self.result.plan.problem.layout.length <= MOST_SWEPT
        return change | (self.decisions() if is_small else {})

    def decisions(self) -> dict[str, float]:
        """By name, as in Q[Kettle]. The shared ones lead."""
        plan, layout = self.result.plan, self.result.plan.problem.layout
        columns = plan.columns
        if not isinstance(columns, dict):
            columns = dict(zip(layout.each, zip(*columns, strict=True), strict=True))
        own = (
            (f"{name}[{product.name}]", columns[name][index])
            for index, product in enumerate(plan.problem.products)
            for name in layout.each
        )
        shared = ((name, columns[name]) for name in layout.shared)
        return dict([*shared, *own])

    @abstractmethod
    def headline(self) -> str:
        """What the plan comes to, as a sentence without its full stop."""

    def standing(self) -> str:
        """What is known of how good it is."""
        result, further = self.result, list(self.result.objectives)[1:]
        standing = result.verdict or self._standing()
        if result.proof and further:
            standing = f"Among plans that are no worse in {listing(further)}: {standing}"
            tie = f" A plan that ties with it may still be better in {listing(further)}."
            standing += tie * result.is_proven
        if any(CHOSEN_BY_COST in remark for remark in result.reading):
            standing += " That holds for the cheapest suppliers only; others were not tried."
        return standing

    @abstractmethod
    def _standing(self) -> str: ...

    @abstractmethod
    def of_limits(self) -> list[str]: ...

    @abstractmethod
    def tables(self) -> list[TextTable]: ...

    def of_today(self) -> list[str]:
        """What to buy today comes to, if the stock is known."""
        return []

    def order_tables(self, *, described: bool) -> list[TextTable]:
        """One for each of today's purchase orders."""
        return []

    def of_changes(self) -> list[str]:
        """How it differs from the previous plan, if there is one."""
        return []

    def for_a_page(self) -> "View":
        """For someone who knows no solver."""
        return self

    def faults(self) -> list[str]:
        """Why the plan is not feasible."""
        return list(self.result.plan.violations)

    def findings(self) -> list[str]:
        return []

    def inputs(self) -> list[TextTable]:
        """What it rests on, for its page."""
        return []

    def of_flags(self) -> list[str]:
        return []

    def frame(self) -> "DataFrame":
        return self.result.plan.to_frame()

    @abstractmethod
    def picture(self, products: Sequence[str]) -> "Figure": ...

    @abstractmethod
    def write(self, path: Path) -> None:
        """The plan as a table."""
