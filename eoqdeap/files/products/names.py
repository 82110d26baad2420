"""Which product each row is about, and the rows that are about none."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from eoqdeap.files.cells.grid import as_text, cell_at
from eoqdeap.files.tables.account import spell_rows
from eoqdeap.files.tables.columns import Candidates, column_flag, refuse_rivals, usual_first
from eoqdeap.files.tables.filters import inherited
from eoqdeap.files.tables.shapes import is_words, lone_text
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.text import count, quote, some

REPEATING_KEYS = ("min_qty", "min_order", "quantity", "date", "site", "supplier", "valid_from")


def name_column(table: Table, found: Candidates, taken: Collection[int]) -> Column | None:
    entries = [entry for entry in found["product"] if entry[1].index not in taken]
    others = [Column(i, text, "product") for i, text in enumerate(table.headings) if i not in taken]
    if sure := usual_first(table, [entry for entry in entries if entry[0].sure]):
        if sure[1:] and sure[0].heading.lower() == sure[1].heading.lower():
            refuse_rivals(table, sure[0], sure[1])
        numbers = [column for column in others if column.says.concepts == {"number"}]
        codes = (c for c in sure + numbers if _tells_apart(table, c, sure[0], found))
        return next(codes, sure[0])
    worded = [
        column
        for column in others
        if not column.says.has("remark category supplier site date timed")
        and not ((match := table.form.match(column.heading)) and match.sure)
        and (sample := table.sample(column))
        and all(map(is_words, sample[:3]))
    ]
    numbered = [column for column in others[:1] if column.says.concepts == {"number"}]
    for column in [*(column for _, column in entries), *worded, *numbered][:1]:
        flag = column_flag("product")
        table.account.doubt(f"{column} is taken to be the product; if it is not, give {flag}")
        return column
    return None


def _tells_apart(table: Table, code: Column, names: Column, found: Candidates) -> bool:
    """Two products may share a name, but not a code. A row's own number is no such code."""
    says = code.says
    if code == names or not says.has("code number") or says.has("unknown"):
        return False
    cells = table.sample(code, len(table.rows))
    if found["date"] and not says.has("supplier remark"):
        usable = len(set(cells)) < len(cells) and not varies(table, names, code)
    else:
        running = says.concepts == {"number"} and list(map(as_text, cells[:2])) == ["1", "2"]
        usable = not (running or any(found[key] for key in REPEATING_KEYS))
    return usable and varies(table, code, names)


def varies(table: Table, column: Column, names: Column | None, *within: Column | None) -> bool:
    """Whether some product has two different cells in a column, the other columns being equal."""
    owners = [_filled_down(table.cells(names)) if names else [""] * len(table.rows)]
    owners += [inherited(table.rows, other, names) for other in within if other]
    first: dict[object, object] = {}
    pairs = zip(zip(*owners, strict=True), table.cells(column), strict=True)
    return any(cell != "" and first.setdefault(owner, cell) != cell for owner, cell in pairs)


def leave_out_sections(table: Table, names: Column | None) -> None:
    """A title on its own, before a row that names its product, is no product."""
    sections = [
        row
        for row, after in zip(table.rows, table.rows[1:], strict=False)
        if names
        and len(row[1]) <= names.index + 1
        and lone_text(row)
        and cell_at(after, names.index) not in ("", lone_text(row))
    ]
    if sections:
        titles = some(quote(lone_text(row)) for row in sections)
        rows = spell_rows(number for number, _ in sections)
        table.account.doubt("passed over as titles of sections: " + rows + ": " + titles)
        table.leave_out(number for number, _ in sections)


def product_names(table: Table, names: Column | None, sole: str) -> list[str]:
    """A name for each row. `sole` serves where the whole table is about one product."""
    if not names:
        table.account.note(
            "no column names the product, so all rows are taken to be about one product: "
            f"{quote(sole)}"
        )
        return [sole] * len(table.rows)
    found = _filled_down(table.texts(names))
    if found and not found[-1]:
        table.faults.append(f"{names} is empty: fill it, or give {column_flag('product')}")
        table.check()
    for row, name in zip(table.rows, found, strict=True):
        if name:
            break
        table.fault(row, names, "expected a name")
    return found


def at_sites(table: Table, found: list[str], names: Column | None, site: Column) -> list[str]:
    """The rows' names, each with its site."""
    sites = inherited(table.rows, site, names)
    of_product = defaultdict(set)
    for name, its in zip(found, sites, strict=True):
        of_product[name].add(its)
    if several := sum(len(its) > 1 for its in of_product.values()):
        products = count(several, "product")
        table.account.note(f"{products} at several sites: each site is planned on its own")
    return [f"{name} ({its})" if its else name for name, its in zip(found, sites, strict=True)]


def _filled_down(cells: Sequence[object]) -> list[str]:
    above = ""
    return [above := (str(cell) or above) for cell in cells]
