"""What `replay` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from eoqdeap import notebook
from eoqdeap.api.solution import PathLike, check_outputs
from eoqdeap.buying.replay import COSTS, Outcome
from eoqdeap.files.disk import write_file
from eoqdeap.files.sheets import Sheet, warnings_sheets, write_sheets
from eoqdeap.frames import as_frame
from eoqdeap.report.tables.replay import by_product_table, overall_table
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import count, percent
from eoqdeap.version import __version__

if TYPE_CHECKING:
    from pandas import DataFrame

DECIMALS = {"fill_rate_promised": 4, "fill_rate": 4, "units": 1, "units_short": 1, "orders": 1}
DECIMALS |= dict.fromkeys(("stock_value", *COSTS, "cost"), 2)
NOTABLE_MISS = 0.01  # of the fill rate


@dataclass(frozen=True, repr=False, eq=False)
class Replay:
    products: Sequence[str]
    period: str
    first_day: date | None
    plans: NDArray[np.int64]  # by period and product: the order quantity and the reorder point
    outcomes: Mapping[str, Outcome]  # of "plan", and of "today" if its policy is known
    is_forecast: bool
    warnings: Sequence[str]
    inputs: Sequence[Path] = ()

    @property
    def overall(self) -> dict[str, dict[str, Any]]:
        return {name: outcome.overall() for name, outcome in self.outcomes.items()}

    @property
    def by_product(self) -> list[dict[str, Any]]:
        return [
            {"product": product} | {name: its.of(place) for name, its in self.outcomes.items()}
            for place, product in enumerate(self.products)
        ]

    def __repr__(self) -> str:
        reached = self.overall["plan"]["fill_rate"]
        return f"Replay({count(len(self.plans), self.period)}, fill_rate={reached!r})"

    def _repr_html_(self) -> str:
        table = overall_table(self.overall)
        return notebook.display(self.headline(), table.headings, table.rows, [table.note])

    def headline(self) -> str:
        overall, span = self.overall, f"In the last {count(len(self.plans), self.period)}"
        span += f", from {self.first_day}" if self.first_day else ""
        if (reached := overall["plan"]["fill_rate"]) is None:
            return f"{span}, nothing was sold that counts."
        basis = "a forecast" if self.is_forecast else "the mean of the earlier sales"
        text = (
            f"{span}, planning by {basis} would have served {percent(reached)} of the units from "
            f"stock, where it promised {percent(overall['plan']['fill_rate_promised'])}."
        )
        if reached < overall["plan"]["fill_rate_promised"] - NOTABLE_MISS:
            remedy = "A higher target" if self.is_forecast else "--forecast, or a higher target,"
            text += f" {remedy} may make up for that."
        if today := overall.get("today"):
            text += f" Today's policy would have served {percent(today['fill_rate'])}."
        return text

    def tables(self) -> list[TextTable]:
        return [overall_table(self.overall), by_product_table(self.by_product)]

    def to_json(self) -> dict[str, Any]:
        return {
            "period": self.period,
            "periods": len(self.plans),
            "first_day": self.first_day and str(self.first_day),
            "forecast": self.is_forecast,
            "overall": self.overall,
            "products": self.by_product,
        }

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"product": row["product"], "policy": name} | _flat(row[name])
            for row in self.by_product
            for name in self.outcomes
        ]

    def to_frame(self) -> "DataFrame":
        """A row for each product and policy."""
        records = self._records()
        return as_frame(records, records[0])

    def save(self, path: PathLike) -> None:
        """Write each product's figures as CSV or TSV; or all figures, as xlsx or a page of HTML."""
        check_outputs(path, None, self.inputs, also=".html")
        if Path(path).suffix.lower() == ".html":
            from eoqdeap.report.documents.page import page

            values = {"verdict": self.headline(), "tables": self.tables(), "version": __version__}
            write_file(Path(path), page("replay.html", cautions=self.warnings, **values))
            return
        overall = [{"policy": name} | _flat(its) for name, its in self.overall.items()]
        sheets = [
            Sheet(name, list(rows[0]), [list(row.values()) for row in rows], DECIMALS)
            for name, rows in (("products", self._records()), ("overall", overall))
        ]
        write_sheets(sheets + warnings_sheets(self.warnings), Path(path))


def _flat(figures: dict[str, Any]) -> dict[str, Any]:
    others = {key: value for key, value in figures.items() if key not in ("costs", "cost")}
    return {**others, **figures["costs"], "cost": figures["cost"]}
