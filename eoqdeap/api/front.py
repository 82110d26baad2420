"""What `solve` returns for several objectives."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from eoqdeap import notebook
from eoqdeap.api.front_points import FrontPoints
from eoqdeap.api.front_view import FrontView
from eoqdeap.api.result import finite
from eoqdeap.frames import as_frame
from eoqdeap.text import count

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, kw_only=True)
class Front(FrontPoints):
    """Plans of which none beats another, and the ways to show them."""

    def __repr__(self) -> str:
        points, names = count(len(self.plans), "point"), ", ".join(self.objectives)
        return f"Front(algorithm={self.algorithm!r}, {points} of {names})"

    def _repr_html_(self) -> str:
        [table] = (view := self.view).tables()
        return notebook.display(view.standing(), table.headings, table.rows, view.of_limits())

    @property
    def view(self) -> FrontView:
        return FrontView(self)

    def to_json(self) -> dict[str, Any]:
        entries = [
            {
                "objectives": point.objectives,
                "proven": point.is_proven,
                "shared": {name: finite(value) for name, value in point.plan.shared.items()},
                "limits": point.limits,
                "plan": point.view.rows(),
            }
            for point in self.front
        ]
        return self.summary() | self.view.own_json() | {"front": entries}

    def to_frame(self) -> "DataFrame":
        """A row for each point."""
        records = self.view.rows()
        return as_frame(records, records[0])
