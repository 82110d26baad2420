"""What `sweep` and `sensitivity` return."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap import notebook
from eoqdeap.api.solution import PathLike, Solution, check_outputs, delivered
from eoqdeap.errors import InputError
from eoqdeap.files.disk import write_file
from eoqdeap.files.sheets import Sheet, write_sheets
from eoqdeap.frames import as_frame
from eoqdeap.model.variants import target_named
from eoqdeap.problems import AnyProblem, is_built_in
from eoqdeap.report.tables.sweep import BASE, SweptPlan, sweep_table
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import count

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

LATEX, CHANGE = ".tex", "change_percent"
DECIMALS = {"cost": 2, "used": 2, "value": 4}  # by the last word of a figure's name


class Swept(ABC):
    """One sweep or several, from the same base."""

    @property
    @abstractmethod
    def each(self) -> list["Sweep"]: ...

    @abstractmethod
    def records(self) -> list[dict[str, Any]]: ...

    @property
    def _solved(self) -> list[Solution]:
        found = [*(solution for its in self.each for solution in its.solutions), self.each[0].base]
        return list(filter(None, found))

    @property
    def problem(self) -> AnyProblem:
        """At the first value that has a plan."""
        return self._solved[0].plan.problem  # type: ignore[no-any-return]

    @property
    def objective(self) -> str:
        return self.problem.objectives[0].name

    def _repr_html_(self) -> str:
        table, keys = self.table(), ", ".join(its.key for its in self.each)
        return notebook.display(
            f"The best plan by {keys}", table.headings, table.rows, [table.note, self.standing()]
        )

    def to_frame(self) -> "DataFrame":
        """A row for each value."""
        records = self.records()
        return as_frame(records, records[0])

    def table(self) -> TextTable:
        """The base, and then each value, with the objective, its change and the decisions."""
        plans = [plan for its in self.each for plan in its.plans()]
        if base := self.each[0].base:
            plans.insert(0, _as_swept(BASE, "", base, 0.0))
        note = "The base is the problem as it stands. " * bool(base)
        note += "Each key is changed alone. " * (len(self.each) > 1)
        if any(its.factor for its in self.each):
            note += "100% is the value that the problem has. "
        return sweep_table(plans, self.objective, note)

    def standing(self) -> str:
        solutions = self._solved
        if all(solution.is_proven for solution in solutions):
            return "Each plan is proven best."
        gaps = [solution.gap for solution in solutions if solution.gap is not None]
        state = "Some have no proven bound" if gaps else "Nothing is proven"
        state = f"The gaps reach {max(gaps):.1e}" if len(gaps) == len(solutions) else state
        return f"{state}: these are the best plans that {solutions[0].algorithm} found."

    def save(self, path: PathLike) -> None:
        """Write CSV, TSV or xlsx; or LaTeX, with its tornado plot in a PDF beside it."""
        check_outputs(path, None, self.each[0].inputs, also=LATEX)
        if Path(path).suffix.lower() == LATEX:
            self._save_as_latex(Path(path))
            return
        records = self.records()
        rows, headings = [list(record.values()) for record in records], list(records[0])
        figures = headings[headings.index("feasible") :] if is_built_in(self.problem) else ()
        decimals = {n: DECIMALS[end] for n in figures if (end := n.split("_")[-1]) in DECIMALS}
        write_sheets([Sheet("sweep", headings, rows, decimals | {CHANGE: 4})], Path(path))

    def _save_as_latex(self, path: Path) -> None:
        from eoqdeap.report.documents.latex_tables import LatexTable
        from eoqdeap.report.documents.page import latex

        picture = ""
        if self.each[0].has_changes:
            picture = re.sub(r"[^A-Za-z0-9-]+", "-", path.stem) + "-tornado.pdf"
            self.tornado(path.with_name(picture))
        told = self.table()
        table = LatexTable([replace(told, note=f"{told.note} {self.standing()}")])
        source = table.source(floating=not table.is_long)
        write_file(
            path, latex("sweep.tex", table=source, picture=picture, objective=self.objective)
        )

    def tornado(self, path: PathLike | None = None) -> "Figure | None":
        """Draw the change from the base at each key's ends. Without a path, return that."""
        from eoqdeap.report.figures.style import own_style
        from eoqdeap.report.figures.tornado import tornado

        check_outputs(None, path, self.each[0].inputs)
        if not self.each[0].has_changes:
            raise InputError(
                "a tornado plot shows changes in percent, but the problem as it stands has no "
                f"feasible plan, or a {self.objective} of 0"
            )
        ascending = [
            [
                plan
                for _, plan in sorted(zip(its.values, its.plans(), strict=True), key=lambda e: e[0])
            ]
            for its in self.each
        ]
        with own_style():
            return delivered(tornado(ascending, self.objective), path)


@dataclass(frozen=True, repr=False)
class Sweep(Swept):
    """The best plan at each value of one key; None where no plan is feasible."""

    key: str
    values: list[float]
    solutions: list[Solution | None]
    inputs: Sequence[Path] = ()
    factor: bool = False  # whether the values multiply what the problem has
    base: Solution | None = None  # of the problem as it stands

    def __repr__(self) -> str:
        return f"Sweep({self.key!r}, {count(len(self.values), 'value')})"

    @property
    def each(self) -> list["Sweep"]:
        return [self]

    @property
    def costs(self) -> list[float | None]:
        return [solution.cost if solution else None for solution in self.solutions]

    @property
    def objectives(self) -> dict[str, list[float | None]]:
        """By name, with the sign that the model's author meant."""
        return {self.objective: [_objective(s) if s else None for s in self.solutions]}

    @property
    def has_changes(self) -> bool:
        return bool(self.base and _objective(self.base))

    @property
    def changes(self) -> list[float | None]:
        """Of the objective, in percent of the base's size. A rise is positive, from a loss too."""
        base = _objective(self.base) if self.base else 0
        return [
            round(100 * (_objective(its) - base) / abs(base), 10) + 0 if its and base else None
            for its in self.solutions
        ]

    @property
    def of_target(self) -> bool:
        built_in = all(is_built_in(its.plan.problem) for its in self._solved)
        return built_in and target_named(self.key) is not None

    @property
    def in_percent(self) -> bool:
        return self.factor or self.of_target

    def spell(self, value: float) -> str:
        return f"{100 * value:,.6g}%" if self.in_percent else f"{value:,.8g}"

    def plans(self) -> list[SweptPlan]:
        points = zip(map(self.spell, self.values), self.solutions, self.changes, strict=True)
        return [_as_swept(self.key, *point) for point in points]

    def to_json(self) -> dict[str, Any]:
        points = [
            {"value": value, CHANGE: change}
            | (solution.to_json() if solution else {"feasible": False, "cost": None})
            for value, solution, change in zip(
                self.values, self.solutions, self.changes, strict=True
            )
        ]
        base = self.base.to_json() if self.base else None
        return {"sweep": self.key, "factor": self.factor, "base": base, "points": points}

    def records(self) -> list[dict[str, Any]]:
        rows = _alike(list(map(_figures, self.solutions, self.changes)))
        heading = f"{self.key}_factor" if self.factor else self.key
        heading = f"swept_{heading}" if heading in rows[0] else heading
        return [{heading: value} | row for value, row in zip(self.values, rows, strict=True)]

    def plot(self, path: PathLike | None = None) -> "Figure | None":
        from eoqdeap.report.figures.plan import sweep_picture

        check_outputs(None, path, self.inputs)
        name = self.key + ", as a share of the problem's" * self.factor
        [(objective, figures)] = self.objectives.items()
        label = "Cost of the best plan" if is_built_in(self.problem) else f"Best {objective} found"
        picture = sweep_picture(
            name, self.values, figures, in_percent=self.in_percent, objective=label
        )
        return delivered(picture, path)


@dataclass(frozen=True, repr=False)
class Sensitivity(Swept):
    """Several sweeps, each of which leaves all other keys at the base."""

    sweeps: list[Sweep]

    def __repr__(self) -> str:
        return f"Sensitivity({', '.join(repr(its.key) for its in self.sweeps)})"

    @property
    def each(self) -> list[Sweep]:
        return self.sweeps

    @property
    def base(self) -> Solution | None:
        return self.sweeps[0].base

    def to_json(self) -> dict[str, Any]:
        documents = [its.to_json() for its in self.sweeps]
        [base, *_] = [document.pop("base") for document in documents]
        return {"base": base, "sweeps": documents}

    def records(self) -> list[dict[str, Any]]:
        places: list[tuple[str, float | None]] = [(BASE, None)]
        rows = [_figures(self.base, 0.0 if self.sweeps[0].has_changes else None)]
        for its in self.sweeps:
            places += [(its.key + "_factor" * its.factor, value) for value in its.values]
            rows += map(_figures, its.solutions, its.changes)
        rows = _alike(rows)
        headings = [f"swept_{name}" if name in rows[0] else name for name in ("key", "value")]
        return [
            dict(zip(headings, at, strict=True)) | row for at, row in zip(places, rows, strict=True)
        ]

    def plot(self, path: PathLike | None = None) -> "Figure | None":
        return self.tornado(path)


def _objective(solution: Solution) -> float:
    return next(iter(solution.objectives.values()))


def _as_swept(key: str, value: str, solution: Solution | None, change: float | None) -> SweptPlan:
    if solution is None:
        return SweptPlan(key, value, None, None, {})
    return SweptPlan(key, value, _objective(solution), change, solution.view.decisions())


def _figures(solution: Solution | None, change: float | None) -> dict[str, Any]:
    return solution.view.sweep_figures({CHANGE: change}) if solution else {"feasible": False}


def _alike(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    names = max(rows, key=len)
    return [{name: row.get(name) for name in names} for row in rows]
