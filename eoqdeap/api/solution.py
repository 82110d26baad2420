"""What `solve` and `cost` return."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from eoqdeap.api.result import Result, finite
from eoqdeap.api.views import view_of
from eoqdeap.api.views.view import View
from eoqdeap.buying.orders import knows_stock
from eoqdeap.errors import InputError
from eoqdeap.files.cells.frames import is_frame
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.disk import refuse_to_overwrite, write_file
from eoqdeap.files.sheets import PICTURE_SUFFIXES, TABLE_SUFFIXES, check_suffix
from eoqdeap.text import quote

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

PathLike: TypeAlias = str | os.PathLike[str]
TableLike: TypeAlias = "PathLike | DataFrame"


def as_source(table: TableLike) -> Source:
    if is_frame(table):
        return table
    if not isinstance(table, str | os.PathLike):
        raise InputError(f"expected a path or a pandas DataFrame, got {quote(table)}")
    return Path(table)


def check_outputs(
    table: PathLike | None, picture: PathLike | None, inputs: Sequence[Path], *, also: str = ""
) -> None:
    for output, suffixes in (
        (table, TABLE_SUFFIXES + (also,) * bool(also)),
        (picture, PICTURE_SUFFIXES),
    ):
        if output is not None:
            refuse_to_overwrite([Path(output)], inputs)
            check_suffix(Path(output), suffixes)


def check_orders(path: PathLike, problem: object, inputs: Sequence[Path]) -> None:
    check_outputs(path, None, inputs)
    if not knows_stock(problem):
        raise InputError(
            "purchase orders need the built-in model, and the products' stock; give a column "
            "on_hand, or --on-hand 0 for a first order"
        )


class Solution(Result):
    """A priced plan, beside the proof for its problem. A plan given to `cost` has no algorithm."""

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={value!r}" for name, value in self.objectives.items())
        return f"Solution(algorithm={self.algorithm!r}, {figures}, gap={self.gap!r})"

    def _repr_html_(self) -> str:
        view = self.view
        return str(
            self.plan.as_html(f"{self.algorithm or 'Priced'}: {view.headline()}. {view.standing()}")
        )

    @property
    def view(self) -> View:
        return view_of(self)

    @property
    def limits(self) -> list[dict[str, Any]]:
        """Each limit's name, use and amount, and the yearly worth of one more unit of it."""
        return self.view.limits()

    def summary(self) -> dict[str, Any]:
        return self.view.summary()

    def to_json(self) -> dict[str, Any]:
        view, plan = self.view, self.plan
        document: dict[str, Any] = {
            "algorithm": self.algorithm,
            "seed": self.seed,
            **view.own_json(),
        }
        document |= {
            "objectives": {name: finite(value) for name, value in self.objectives.items()},
            "feasible": plan.feasible,
            "bound": self.bound,
            "gap": self.gap,
            "shared": {name: finite(value) for name, value in plan.shared.items()},
            "limits": view.limits(),
            "evaluations": round(self.evaluations),
            "seconds": self.seconds,
            "generations": self.generations,
            "clamped": self.clamped,
        }
        if self.algorithm is None:
            document |= {"saving": self.saving, "violations": plan.violations}
            document["findings"] = view.findings()
        return document | view.closing_json() | {"plan": view.rows()}

    def save(self, path: PathLike) -> None:
        """Write the plan as CSV, TSV or xlsx, or as a page of HTML."""
        check_outputs(path, None, self.inputs, also=".html")
        if Path(path).suffix.lower() == ".html":
            from eoqdeap.api.plan_page import plan_page

            write_file(Path(path), plan_page(self.view))
        else:
            self.view.write(Path(path))

    def save_orders(self, path: PathLike) -> None:
        """Write today's purchase orders: as xlsx, a sheet for each; as CSV or TSV, one table."""
        from eoqdeap.files.orders import write_orders

        check_orders(path, self.plan.problem, self.inputs)
        write_orders(self.purchase_orders, Path(path), self.today, self.view.of_today())

    def plot(self, path: PathLike | None = None, products: Sequence[str] = ()) -> "Figure | None":
        """Draw the plan, and the curves of these products. Without a path, return that."""
        check_outputs(None, path, self.inputs)
        return delivered(self.view.picture(products), path)

    def to_frame(self) -> "DataFrame":
        """A row for each product."""
        return self.view.frame()


def delivered(figure: "Figure", path: PathLike | None) -> "Figure | None":
    from eoqdeap.report.figures.drawing import save

    if path is None:
        return figure
    save(figure, Path(path))
    return None
