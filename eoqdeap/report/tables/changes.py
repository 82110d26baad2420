"""What has changed since the previous plan."""

from collections.abc import Sequence

from eoqdeap.buying.changes import Change
from eoqdeap.model.plan import Plan
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import figure, quote


def changes_table(changes: Sequence[Change]) -> TextTable:
    columns = {
        heading: [
            before_and_after(getattr(its, f"previous_{key}"), getattr(its, key)) for its in changes
        ]
        for key, heading in (
            ("order", "Lot size"), ("reorder_point", "Reorder point"), ("backorder", "Backorder"),
        )
        if key == "order" or any(getattr(c, key) or getattr(c, f"previous_{key}") for c in changes)
    }  # fmt: skip
    rows = zip((its.product for its in changes), *columns.values(), strict=True)
    title = "What has changed since the previous plan"
    return TextTable("changes", title, ["Changed product", *columns], list(map(list, rows)))


def before_and_after(before: int | None, after: int | None) -> str:
    spelt = ("none" if units is None else f"{units:,}" for units in (before, after))
    return " to ".join(dict.fromkeys(spelt))


def of_changes(previous: Plan, plan: Plan, changes: Sequence[Change]) -> list[str]:
    changed = f"{len(changes):,} of the {len(plan.lines):,}" if changes else "none of the"
    sentences = [f"Since the previous plan, {changed} products have changed."]
    sentences += (
        f"Orders go to {quote(name)} every {figure(days)} days, and no longer every "
        f"{figure(previous.intervals[name])}."
        for name, days in plan.intervals.items()
        if days != previous.intervals[name]
    )
    return sentences
