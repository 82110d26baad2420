"""From a command's file and flags to its problem."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap.cli.options import (
    DEMAND_FLAGS,
    FUNCTION_FLAGS,
    OWN_FLAGS,
    PROBLEM_FLAGS,
    PRODUCT_FLAGS,
    PRODUCT_TABLE_FLAGS,
    TABLE_FLAGS,
    parse_intervals,
    parse_number,
    parse_own,
    parse_pairs,
    parse_target,
    with_flags,
)
from eoqdeap.cli.waiting import showing_activity

if TYPE_CHECKING:
    from eoqdeap.problems import AnyProblem

reads_problem = with_flags(
    PROBLEM_FLAGS,
    PRODUCT_FLAGS,
    DEMAND_FLAGS,
    OWN_FLAGS,
    FUNCTION_FLAGS,
    PRODUCT_TABLE_FLAGS,
    TABLE_FLAGS,
)


def read_with_flags(path: Path, flags: dict[str, Any]) -> tuple["AnyProblem", list[Path]]:
    from eoqdeap.files.tables.dialect import OPTIONS, Dialect
    from eoqdeap.files.values.flags import TEXT_KEYS
    from eoqdeap.model.variants import TARGETS
    from eoqdeap.search.loading import read_problem

    options = {key: text for key, text in flags.items() if key in OPTIONS}
    options["where"] = parse_pairs("where", flags.get("where"))
    columns = parse_pairs("column", flags.get("column"))
    options["columns"] = {key.replace("-", "_"): texts[-1] for key, texts in columns.items()}
    roles = parse_pairs("role", flags.get("role"))
    dialect = Dialect(**options, sheets={name: {"role": its[-1]} for name, its in roles.items()})
    keys = {
        key: text if key in TEXT_KEYS else parse_number(key, key, text, dialect.decimal)
        for key, text in flags.items()
        if key in PROBLEM_FLAGS | PRODUCT_FLAGS | DEMAND_FLAGS
        and key not in (*TARGETS, "review_days")
    }
    if "review_days" in flags:
        keys["review_days"] = parse_intervals(flags["review_days"], dialect.decimal)
    keys |= {key: parse_target(key, flags[key], dialect.decimal) for key in TARGETS if key in flags}
    keys |= {key: flags[key] for key in FUNCTION_FLAGS if key in flags}
    with showing_activity():
        return read_problem(path, keys | parse_own(flags, dialect.decimal), dialect)
