"""A result of a whole model, in its author's own names."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap.api.result import finite
from eoqdeap.api.views.view import View
from eoqdeap.report.tables.table import TextTable
from eoqdeap.report.tables.whole_plan import whole_plan_tables
from eoqdeap.text import significant
from eoqdeap.whole.plan import WholePlan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class WholeView(View):
    title = "Plan"
    limits_heading = "Limits"
    picture_heading = "The decisions, and what each does to the objective"
    caption = "Each curve changes one decision alone. Where it is dashed, a limit is broken."

    @property
    def plan(self) -> WholePlan:
        return self.result.plan  # type: ignore[no-any-return]

    def summary(self) -> dict[str, Any]:
        plan, result = self.plan, self.result
        facts = {"algorithm": result.algorithm, "seed": result.seed, "feasible": plan.feasible}
        proof = {"proven": result.is_proven, "bound": result.bound, "gap": result.gap}
        return _side_by_side(facts | proof, plan.objectives, plan.shared)

    def limits(self) -> list[dict[str, Any]]:
        return [
            {"name": use.name, "used": finite(use.used), "limit": finite(use.limit)}
            | {"value": self._worth(use.name), "sense": use.sense, "product": use.product}
            for use in self.plan.uses
        ]

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for index, product in enumerate(self.plan.problem.products):
            decisions, values = self.plan.of_product(index)
            shown = {name: finite(value) for name, value in values.items()}
            rows.append({"product": product.name, "decisions": decisions, "values": shown})
        return rows

    def own_json(self) -> dict[str, Any]:
        return {}

    def sweep_figures(self, change: dict[str, Any]) -> dict[str, Any]:
        plan = self.plan
        uses = {f"{use.name}_used": use.used for use in plan.uses}
        proof: dict[str, Any] = {f"{use.name}_value": self._worth(use.name) for use in plan.uses}
        proof = proof | {"gap": self.result.gap} if self.result.proof else {}
        figures = plan.objectives, change, plan.shared, uses, super().sweep_figures({}), proof
        return _side_by_side({"feasible": plan.feasible}, *figures)

    def headline(self) -> str:
        return f"This plan has {self.plan.headline}"

    def _standing(self) -> str:
        result, objective = self.result, self.plan.problem.objective
        if result.proof is None:
            if result.algorithm is None:
                return "There is no proven optimum to compare with."
            return f"Nothing is proven: this is the best plan that {result.algorithm} found."
        best = f"{objective.name} = {significant(objective.sign * result.proof.cost)}"
        if not self.plan.feasible:
            return f"The best feasible plan that was found has {best}."
        if result.bound is None or result.gap is None:
            return "Not proven best: the search found no bound."
        beyond = (
            f"{'below' if objective.sign > 0 else 'above'} {_outward(result.bound, objective.sign)}"
        )
        bound = f"no plan has {objective.name} {beyond} (gap {result.gap:.1e})"
        if result.is_proven:
            return f"Proven best: {bound}."
        if not (saving := result.saving):
            return f"Not proven best, but {bound}."
        return f"A plan with {best} is better by {significant(saving)}, and {bound}."

    def of_limits(self) -> list[str]:
        proof = self.result.proof
        is_best = proof and proof.columns == self.plan.columns
        one = "Loosening it" if is_best else "At the optimum, loosening it"
        sentences = []
        for use in self.plan.uses:
            worth, each = self._worth(use.name), " for every product" * (use.product is not None)
            gain = "gains nothing"
            if worth:
                gain = (
                    f"improves the objective by about {significant(float(f'{worth:.3g}'))} a unit"
                )
            sentences.append(str(use) + f" {one}{each} {gain}." * (worth is not None))
        return sentences

    def tables(self) -> list[TextTable]:
        return whole_plan_tables(self.plan)

    def picture(self, products: Sequence[str]) -> "Figure":
        from eoqdeap.report.figures.whole_plan import whole_plan_picture

        return whole_plan_picture(self.plan, products)

    def write(self, path: Path) -> None:
        from eoqdeap.files.whole.plans import write_plan

        write_plan(self.plan, path, self.summary(), self.limits())


def _outward(bound: float, sign: int) -> str:
    """Rounded away from the plans, so that it stays true as it is printed."""
    text = significant(bound)
    if sign * (float(text.replace(",", "")) - bound) > 1e-12 * abs(bound):
        unit = min(10.0 ** (math.floor(math.log10(abs(bound))) - 5), 0.01)
        text = significant(bound - sign * unit / 2)
    return text


def _side_by_side(*parts: Mapping[str, Any]) -> dict[str, Any]:
    """In one table. A name that is taken by another figure gets a mark."""
    figures: dict[str, Any] = {}
    for name, value in (entry for part in parts for entry in part.items()):
        while name in figures and (figures[name] != value or isinstance(figures[name], bool)):
            name += "_"
        figures[name] = value
    return figures
