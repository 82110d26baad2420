"""Several sheets of one role: joined into one table, read side by side, or left unread."""

from collections.abc import Sequence

from eoqdeap.files.export.survey import SELLING, Survey
from eoqdeap.files.products.form import NAME_KEYS, PRODUCTS
from eoqdeap.text import count, quote

COPY_SAMPLE = 200  # rows


def one_of_each(sheets: Sequence[Survey]) -> list[Survey]:
    """The main one first. Those with the same role and headings follow each other in one table."""
    kept: list[Survey] = []
    for sheet in sorted(sheets, key=_merit, reverse=True):
        role = sheet.part.role
        rivals = [its for its in kept if its.part.role == role]
        alike = [its for its in rivals if _is_forecast(its) == _is_forecast(sheet)]
        if sheet.table.dialect.forecast and role == "sales":  # then both have their use
            rivals = alike
        twin = next((its for its in alike if its.table.headings == sheet.table.headings), None)
        if _is_spare_forecast(sheet, sheets) and not sheet.table.dialect.forecast:
            sheet.unread = "it has a forecast, which only --forecast uses"
        elif twin and (repeated := _repeated_share(sheet, twin)) <= 0.5:
            _append(sheet, twin, repeated)
        elif twin or (rivals and role not in ("products", "prices")):
            sheet.unread = f"{quote((twin or rivals[0]).name)} has the same role, {role}"
        elif not kept or sheet.stated_role or role != "products" or _adds_keys(sheet, kept):
            kept.append(sheet)
        elif sheet.has("price", "demand"):
            sheet.unread = "the other sheets already give everything that it has"
    return kept


def _is_forecast(sheet: Survey) -> bool:
    return "forecast" in sheet.title | sheet.said


def _is_spare_forecast(sheet: Survey, sheets: Sequence[Survey]) -> bool:
    """Whether it is named as a forecast by period, and another sheet has the sales."""
    by_period = [its for its in sheets if its.part.role == "sales" or its.has_months]
    is_named = "forecast" in sheet.title and not (sheet.part.is_main or sheet.stated_role)
    return is_named and sheet in by_period and not all("forecast" in s.title for s in by_period)


def _merit(sheet: Survey) -> tuple[int, ...]:
    return (
        sheet.part.is_main, bool(sheet.stated_role), not _is_forecast(sheet),
        bool(sheet.title & {*SELLING, "open", "stock", "on_hand"}), -len(sheet.name),
    )  # fmt: skip


def _append(sheet: Survey, twin: Survey, repeated: float) -> None:
    if repeated:
        both = f"{quote(sheet.name)} repeats some of its rows, and those count twice"
        twin.table.account.doubt(both)
    twin.table.append(sheet.table)
    twin.joins.append(f"the {count(len(sheet.table.rows), 'row')} of {quote(sheet.name)} follow")
    sheet.is_appended = True


def _repeated_share(sheet: Survey, twin: Survey) -> float:
    """Of its rows. A second list of the same products is a version of the first."""
    if sheet.part.role == "products" and twin.product:
        return float(bool(sheet.values(twin.product) & twin.values(twin.product)))
    rows = sheet.table.rows
    sample = {tuple(cells) for _, cells in rows[:: len(rows) // COPY_SAMPLE + 1]}
    return len(sample.intersection(tuple(cells) for _, cells in twin.table.rows)) / len(sample)


def _adds_keys(sheet: Survey, others: Sequence[Survey]) -> bool:
    def keys(its: Survey) -> set[str]:
        found = its.signs() & {*PRODUCTS.keys, "cost", "months"} - {*NAME_KEYS, "date", "quantity"}
        found = {"demand" if key == "months" else key for key in found}
        return found | ({"status"} if its.has_detail("status") else set())

    return bool(keys(sheet).difference(*map(keys, others)))
