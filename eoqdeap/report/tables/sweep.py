"""A sensitivity table: the best plan as one key at a time leaves its base value."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from eoqdeap.report.formats import MISSING
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import significant

BASE = "base"
MOST_PRINTED = 24  # decisions


class SweptPlan(NamedTuple):
    key: str
    value: str
    objective: float | None  # None where no plan is feasible
    change: float | None  # from the base, in percent
    decisions: Mapping[str, float]


def change_in_percent(change: float | None) -> str:
    if change is None:
        return MISSING
    return f"{change:+,.2f}%" if abs(change) >= 0.1 else f"{change:+.2g}%" if change else "0%"


def sweep_table(plans: Sequence[SweptPlan], objective: str, note: str) -> TextTable:
    first, *others = (plan.decisions for plan in plans if plan.decisions)
    names = list(first)
    if len(names) > MOST_PRINTED:
        moving = [name for name in names if any(its[name] != first[name] for its in others)]
        cut = f"; the first {MOST_PRINTED} of those are shown" * (len(moving) > MOST_PRINTED)
        note += f"Of {len(names):,} decisions, {len(moving):,} change{cut or ', and are shown'}. "
        names = moving[:MOST_PRINTED]
    rows = [
        [
            plan.key,
            plan.value,
            "no plan" if plan.objective is None else significant(plan.objective),
            change_in_percent(plan.change),
            *(significant(plan.decisions[name]) if plan.decisions else MISSING for name in names),
        ]
        for plan in plans
    ]
    headings = ["Key", "Value", objective, "Change", *names]
    return TextTable(
        "sensitivity", "Sensitivity of the best plan", headings, rows, note.strip(), labels=2
    )
