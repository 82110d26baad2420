"""The part that a table plays in a problem: all of it, or one sheet of an export."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from eoqdeap.files.tables.table import Column

# The roles of sheets that list orders, each with the key that their open quantities add up to.
OPEN_QUANTITY = {"orders": "on_order", "transit": "in_transit", "reservations": "reserved"}


@dataclass
class Part:
    role: str = ""  # empty, if the table is the whole problem
    settled: dict[str, Column] = field(default_factory=dict)  # by the joins
    joined: list[Column] = field(default_factory=list)  # those that serve only a join
    barred: Collection[str] = ()  # keys that such a sheet does not give
    is_main: bool = True  # whether it names the products; the others' codes are translated
    product_named: Callable[[str], str | None] | None = None
    supplier_names: Mapping[str, str] = field(default_factory=dict)  # by their codes
    pools_sites: bool = False
