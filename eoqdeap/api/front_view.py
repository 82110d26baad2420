"""A front, as a choice among its points."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eoqdeap.api.front_points import FrontPoints
from eoqdeap.api.views import view_of
from eoqdeap.api.views.view import View
from eoqdeap.core.arrays import Floats
from eoqdeap.core.objectives import Objective, spelt_out
from eoqdeap.errors import InputError
from eoqdeap.files.sheets import Sheet, write_sheets
from eoqdeap.report.formats import listing
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import count, percent, significant

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FrontView(View):
    title = "The front"
    limits_heading = "Choosing a point"
    picture_heading = "What each objective costs in the others"
    caption = "No plan that is shown beats another in every objective."

    def __init__(self, front: FrontPoints) -> None:
        super().__init__(front)
        self.front = front
        self._objectives: list[Objective] = front.plan.problem.objectives
        self._names = [objective.name for objective in self._objectives]

    def _as_meant(self, points: Floats) -> Floats:
        return points * [objective.sign for objective in self._objectives] + 0

    def _by_name(self, point: Floats) -> dict[str, float]:
        return dict(zip(self._names, self._as_meant(point).tolist(), strict=True))

    @property
    def _steps(self) -> list[float | None]:
        """From each point to the next: what a unit of the second objective takes of the first."""
        changes = abs(np.diff(self.front.points, axis=0))
        return [None, *(changes[:, 0] / changes[:, 1]).tolist()]

    def summary(self) -> dict[str, Any]:
        front = self.front
        return {
            "algorithm": front.algorithm,
            "seed": front.seed,
            "points": len(front.points),
            "complete": front.complete,
            "proven": front.is_proven,
            "hypervolume": front.hypervolume,
            "gap": front.gap,
            "knee": None if front.knee is None else front.knee + 1,
        }

    def own_json(self) -> dict[str, Any]:
        front, scale = self.front, self.front.scale
        return {
            "ideal_point": self._by_name(scale.ideal),
            "reference_point": self._by_name(scale.reference),
            "evaluations": round(front.evaluations),
            "seconds": front.seconds,
            "generations": front.generations,
            "clamped": front.clamped,
        }

    def limits(self) -> list[dict[str, Any]]:
        return view_of(self.front).limits()  # of its own plan

    def rows(self) -> list[dict[str, Any]]:
        front, knee, rows = self.front, self.front.knee, []
        steps = self._steps if len(self._names) == 2 else []
        for place, (point, is_proven) in enumerate(zip(front.points, front.proven, strict=True)):
            ours = {"step_price": steps[place]} if steps else {}
            ours |= {"knee": place == knee, "proven": is_proven}
            values = {
                name + "_" * (name in (*ours, "point")): value
                for name, value in self._by_name(point).items()
            }
            rows.append({"point": place + 1} | values | ours)
        return rows

    def headline(self) -> str:
        return f"A front of {count(len(self.front.points), 'plan')}, by {listing(self._names)}"

    def _standing(self) -> str:
        front, size = self.front, len(self.front.points)
        if front.is_heuristic:
            return (
                f"Not proven: these are the best plans that {front.algorithm} found.{self._reach()}"
            )
        if front.complete and size == 1:
            return "Proven: one plan is best in every objective, so there is nothing to trade."
        if front.complete:
            return f"Proven: these {size} points are the whole front."
        proven = sum(front.proven)
        known = "Each point is proven: no plan is better in every objective."
        if proven < size:
            known = f"Not all are proven: {proven} of {count(size, 'point')}."
        if front.gap is not None:
            return f"{known} The front may have more.{self._reach()}"
        return f"{known} It is not known how much of the front lies between them."

    def _reach(self) -> str:
        front, proof = self.front, self.front.true_front
        if proof is None:
            return ""
        if front.gap is None:
            share = front.hypervolume / front.scale.hypervolume(proof.points)
            points = count(len(proof.points), "proven " * all(proof.proven) + "point")
            return f" They have {percent(share)} of the hypervolume of exact's {points}."
        at_least = "at least " * (not proof.complete)
        return f" They have {at_least}{percent(1 - front.gap)} of the true front's hypervolume."

    def of_limits(self) -> list[str]:
        front, (first, second, *others), sentences = self.front, self._objectives, []
        if len(front.points) > 1 and not others:
            pays = "adds" if first.sign > 0 else "gives up"
            gets = "saves" if second.sign > 0 else "gains"
            sentences.append(
                f"A step leads from one point to the next. Its price is the {first.name} that it "
                f"{pays}, for each unit of {second.name} that it {gets}."
            )
        if (knee := front.knee) is not None:
            values = spelt_out(self._by_name(front.points[knee]))
            sentences.append(
                f"The knee is point {knee + 1}, with {values}. It is the best compromise if each "
                "objective's range counts the same."
            )
        return [*sentences, "--point N shows a point's plan, and --out then saves that plan."]

    def tables(self) -> list[TextTable]:
        front, knee = self.front, self.front.knee
        numbers = [str(place + 1) for place in range(len(front.points))]
        values = list(map(_told_apart, self._as_meant(front.points).T.tolist()))
        headings, cells = ["Point", *self._names], [numbers, *values]
        if len(values) == 2:
            headings.append("Step's price")
            cells.append([significant(float(f"{s:.4g}")) if s else "" for s in self._steps])
        marks = [
            ", ".join(
                ["knee"] * (place == knee) + ["not proven"] * (not is_proven and any(front.proven))
            )
            for place, is_proven in enumerate(front.proven)
        ]
        rows = list(map(list, zip(*cells, marks, strict=True)))
        return [TextTable("front", "The points", [*headings, ""], rows, labels=0)]

    def picture(self, products: Sequence[str]) -> "Figure":
        from eoqdeap.report.figures.front import front_picture

        if products:
            raise InputError("a product's curves are drawn for one plan; choose a point first")
        front, name, proven = self.front, None, None
        if front.is_heuristic:
            name, proven = front.algorithm, front.true_front.points if front.true_front else None
        return front_picture(self._objectives, front.points, front.knee, name, proven)

    def write(self, path: Path) -> None:
        points = self.rows()
        plans = [
            {"point": number} | {k + "_" * (k == "point"): v for k, v in record.items()}
            for number, point in enumerate(
                self.front.front if path.suffix.lower() == ".xlsx" else (), 1
            )
            for record in point.plan.records()
        ]
        summary = [{"figure": name, "value": value} for name, value in self.summary().items()]
        sheets = {"front": points, "plans": plans, "summary": summary}
        write_sheets([_sheet(name, rows) for name, rows in sheets.items() if rows], path)


def _told_apart(values: list[float]) -> list[str]:
    """With more digits, if the usual ones would show unlike values alike."""
    precise, usual = [f"{value:,.10g}" for value in values], list(map(significant, values))
    return usual if len(set(usual)) >= len(set(precise)) else precise


def _sheet(name: str, records: list[dict[str, Any]]) -> Sheet:
    headings = list(dict.fromkeys(key for record in records for key in record))
    return Sheet(name, headings, [[record.get(key) for key in headings] for record in records])
