"""The best plan at each value of one key."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap import limits, notebook
from eoqdeap.api.planning import ProblemLike, opened, solve
from eoqdeap.api.solution import PathLike, Solution, check_outputs, delivered
from eoqdeap.errors import FormulaValueError, InfeasibleError, InputError, UndecidedError
from eoqdeap.files.sheets import Sheet, write_sheets
from eoqdeap.files.validation import validate
from eoqdeap.frames import as_frame
from eoqdeap.model.problem import Problem
from eoqdeap.model.variants import Dial, target_named
from eoqdeap.problems import AnyProblem, has_front, is_built_in
from eoqdeap.text import count
from eoqdeap.whole.variants import ModelDial

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

log = logging.getLogger(__name__)

LARGEST_BARE_FACTOR = 10
DECIMALS = {"cost": 2, "used": 2, "value": 4}  # by the last word of a figure's name


def sweep(
    problem: ProblemLike, key: str, values: Sequence[float], *, factor: bool = False, **options: Any
) -> "Sweep":
    """Solve the problem at each value of a key, a limit or a datum. `options` are `solve`'s.

    With `factor`, the values multiply what the problem has. So they do for any product's key but
    a service target, which is set on every product.
    """
    problem, inputs = opened(problem)
    if has_front(problem):
        raise InputError(
            "a sweep needs one objective; turn the others into limits, which can be swept too"
        )
    dial = (
        Dial.of(problem, key, factor=factor)
        if isinstance(problem, Problem)
        else ModelDial.of(problem, key, factor=factor)
    )
    if not 1 <= len(values) <= limits.SWEEP_POINTS:
        raise InputError(f"a sweep takes from 1 value to the limit of {limits.SWEEP_POINTS:,}")
    if dial.factor and not factor and max(values) > LARGEST_BARE_FACTOR:
        raise InputError(
            f"a sweep of {dial.name} takes factors on each product's own, as in 80%:120%:5; "
            f"{max(values):g} looks like an amount"
        )
    variants: list[Any] = [
        validate(type(problem), dial.keys_at(float(value)), "sweep") for value in values
    ]
    solutions: list[Solution | None] = [None] * len(variants)
    for place, variant in enumerate(variants):
        try:
            solutions[place] = solve(variant, **options)
        except InfeasibleError as error:
            refusal = error
            if isinstance(error, UndecidedError):
                log.warning("at %s = %g: %s", key, values[place], error)
        except FormulaValueError as error:
            raise InputError(f"at {key} = {values[place]:g}: {error}") from None
    if not any(solutions):
        raise refusal
    name = key if "." in key else dial.name
    return Sweep(name, list(map(float, values)), solutions, inputs, dial.factor)


@dataclass(frozen=True, repr=False)
class Sweep:
    """The best plan at each value of one key; None where no plan is feasible."""

    key: str
    values: list[float]
    solutions: list[Solution | None]
    inputs: Sequence[Path] = ()
    factor: bool = False  # whether the values multiply what the problem has

    def __repr__(self) -> str:
        return f"Sweep({self.key!r}, {count(len(self.values), 'value')})"

    def _repr_html_(self) -> str:
        records = self.records()
        rows = [list(record.values()) for record in records]
        return notebook.display(f"The best plan by {self.key}", list(records[0]), rows)

    @property
    def costs(self) -> list[float | None]:
        return [solution.cost if solution else None for solution in self.solutions]

    @property
    def problem(self) -> AnyProblem:
        """At the first value that has a plan."""
        return next(filter(None, self.solutions)).plan.problem  # type: ignore[no-any-return]

    @property
    def objectives(self) -> dict[str, list[float | None]]:
        """By name, with the sign that the model's author meant."""
        names = next(filter(None, self.solutions)).objectives
        return {name: [s.objectives[name] if s else None for s in self.solutions] for name in names}

    @property
    def of_target(self) -> bool:
        return is_built_in(self.problem) and target_named(self.key) is not None

    @property
    def in_percent(self) -> bool:
        return self.factor or self.of_target

    def to_json(self) -> dict[str, Any]:
        points = [
            {"value": value}
            | (solution.to_json() if solution else {"feasible": False, "cost": None})
            for value, solution in zip(self.values, self.solutions, strict=True)
        ]
        return {"sweep": self.key, "factor": self.factor, "points": points}

    def to_frame(self) -> "DataFrame":
        """A row for each value."""
        records = self.records()
        return as_frame(records, records[0])

    def save(self, path: PathLike) -> None:
        check_outputs(path, None, self.inputs)
        records = self.records()
        rows = [list(record.values()) for record in records]
        _, *figures = headings = list(records[0])
        decimals = (
            {name: DECIMALS[end] for name in figures if (end := name.split("_")[-1]) in DECIMALS}
            if is_built_in(self.problem)
            else {}
        )
        write_sheets([Sheet("sweep", headings, rows, decimals)], Path(path))

    def records(self) -> list[dict[str, Any]]:
        rows = [s.view.sweep_figures() if s else {"feasible": False} for s in self.solutions]
        names = max(rows, key=len)
        heading = f"{self.key}_factor" if self.factor else self.key
        heading = f"swept_{heading}" if heading in names else heading
        return [
            {heading: value} | {name: row.get(name) for name in names}
            for value, row in zip(self.values, rows, strict=True)
        ]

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
