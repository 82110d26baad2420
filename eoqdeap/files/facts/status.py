"""What is not bought, whom it is not bought from, and which rows do not count."""

from collections import defaultdict
from collections.abc import Sequence

from eoqdeap.files.products.history import History
from eoqdeap.files.products.part import OPEN_QUANTITY
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.products.states import flagged_state, state_in
from eoqdeap.files.tables.dialect import split_condition
from eoqdeap.files.tables.table import Column
from eoqdeap.files.vocabulary.lexicon import squeeze
from eoqdeap.text import count

STOPS_BUYING = ("discontinued", "blocked")


class Status:
    def __init__(
        self, roles: Roles, names: Sequence[str], suppliers: Sequence[str], history: History | None
    ) -> None:
        self._roles, self._table = roles, roles.table
        self._names, self._suppliers = names, suppliers
        self._are_bins = "bin" in roles.details or roles.part.role == "stock"
        self.void = [False] * len(names)  # the rows whose quantities do not count
        self.barred = [False] * len(names)  # those whose terms do not
        self.unbought: dict[str, str] = {}  # products, each with its state
        self.inactive: dict[tuple[str, str], None] = {}  # products, each with such a supplier
        for column in filter(self._is_heeded, roles.details.get("status", ())):
            states = self._states(column)
            if roles.part.role in OPEN_QUANTITY:
                self._void(column, states, ("closed", "cancelled"), "closed or cancelled order")
            elif history:
                self._read_history(column, states, history)
            else:
                self._read_list(column, self._inherited(column, states))

    def _states(self, column: Column) -> list[str]:
        return self._table.each(column, lambda _, cell: state_in(column, cell))

    def _is_heeded(self, column: Column) -> bool:
        """Whoever asks for the rows with one status gets them."""
        conditions = (split_condition(k, self._table.headings) for k in self._table.dialect.where)
        return (squeeze(column.heading), "=") not in ((squeeze(h), sign) for h, sign in conditions)

    def _void(self, column: Column, states: list[str], dropped: Sequence[str], what: str) -> None:
        if number := sum(state in dropped for state in states):
            self.void = [v or state in dropped for v, state in zip(self.void, states, strict=True)]
            self._table.account.note(f"not counted, by {column}: {count(number, f'{what} line')}")

    def _read_history(self, column: Column, states: list[str], history: History) -> None:
        applies = self._table.dialect.applies
        if applies("cancelled"):
            self._void(column, states, ["cancelled"], "cancelled sales")
        # An order that is on hold says nothing of its product.
        of_product = column.says.has("product") or (
            flagged_state(column.heading) and not self._roles.part.role
        )
        stops = STOPS_BUYING[: 2 if of_product else not column.says.has("order sales record")]
        if applies("discontinued") and not column.says.has("supplier") and {*stops} & {*states}:
            latest = history.latest(self._names, self._names).items()
            self.unbought |= {name: states[row] for name, row in latest if states[row] in stops}

    def _read_list(self, column: Column, states: list[str]) -> None:
        """A row's state is its supplier's or its bin's. That of all its rows is the product's."""
        applies, says, role = self._table.dialect.applies, column.says, self._roles.part.role
        self._void(column, states, ["unusable"], "unusable stock")
        rows_of = defaultdict(list)
        for row, name in enumerate(self._names):
            rows_of[name].append(row)
        of_supplier = says.has("supplier") or role in ("suppliers", "prices")
        for name, rows in rows_of.items():
            stopped = [row for row in rows if states[row] in STOPS_BUYING]
            if stopped and (says.has("product") or len(stopped) == len(rows)) and not of_supplier:
                self.unbought |= {name: states[stopped[0]]} if applies("discontinued") else {}
            elif self._are_bins:
                for row in stopped:
                    self.void[row] = True
            elif applies("inactive-suppliers"):
                for row in stopped:
                    self.barred[row] = True
                    self.inactive[name, self._suppliers[row]] = None

    def _inherited(self, column: Column, states: list[str]) -> list[str]:
        """A status may stand only in the first of an offer's rows."""
        offers = list(zip(self._names, self._suppliers, strict=True))
        for row, cell in enumerate(() if self._are_bins else self._table.cells(column)):
            if cell == "" and row and offers[row] == offers[row - 1]:
                states[row] = states[row - 1]
        return states
