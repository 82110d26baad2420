"""What is not bought, whom it is not bought from, and which rows do not count."""

from collections import defaultdict
from collections.abc import Sequence

from eoqdeap.files.products.converting import Values
from eoqdeap.files.products.history import History
from eoqdeap.files.products.part import OPEN_QUANTITY
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.products.states import flagged_state, state_in
from eoqdeap.files.tables.dialect import split_condition
from eoqdeap.files.tables.table import Column
from eoqdeap.files.vocabulary.lexicon import squeeze
from eoqdeap.text import count, quote, some

STOPS_BUYING = ("discontinued", "blocked")


class Status:
    def __init__(
        self, roles: Roles, names: Sequence[str], suppliers: Sequence[str], history: History | None
    ) -> None:
        self._roles, self._table = roles, roles.table
        self._names, self._suppliers = names, suppliers
        self._are_bins = "bin" in roles.details or roles.part.role == "stock"
        self._is_list = not history and roles.part.role not in OPEN_QUANTITY
        self._returned = [False] * len(names)
        self.void = [False] * len(names)  # the rows whose quantities do not count
        self.barred = [False] * len(names)  # those whose terms do not
        self.unbought: dict[str, str] = {}  # products, each with its state
        self.inactive: dict[tuple[str, str], None] = {}  # products, each with such a supplier
        for column in filter(self._is_heeded, roles.details.get("status", ())):
            states = self._states(column)
            if roles.part.role in OPEN_QUANTITY:
                self._void(column, states, ("closed", "cancelled", "returned"))
            elif history:
                self._read_history(column, states, history)
            else:
                self._read_list(column, states)

    def _states(self, column: Column) -> list[str]:
        """A status may stand only in the first of an order's or an offer's rows."""
        table, suppliers = self._table, self._suppliers
        states = table.each(column, lambda _, cell: state_in(column, cell))
        if self._are_bins or "" not in (cells := table.cells(column)):
            return states
        # An order's lines, and a product's variants, have the same first cell.
        first = table.columns()[0]
        is_group = first.says.has("name code number unknown") and not first.says.has("date product")
        groups = table.cells(first) if is_group and flagged_state(column.heading) == "" else None
        for row in (row for row, cell in enumerate(cells) if cell == "" and row):
            is_offer = self._is_list and self._names[row] == self._names[row - 1]
            is_same = is_offer or (groups and groups[row] == groups[row - 1])
            if is_same and suppliers[row] in ("", suppliers[row - 1]):
                states[row] = states[row - 1]
        return states

    def counted(self, amounts: Values) -> Values:
        """With 0 in the void rows, and returns as the opposite of sales."""
        if any(self._returned):
            pairs = list(zip(self._without_void(amounts), self._returned, strict=True))
            sign = -1 if all(is_back or (amount or 0) <= 0 for amount, is_back in pairs) else 1
            return [
                amount and (-abs(amount) if is_back else sign * amount) for amount, is_back in pairs
            ]
        return self._without_void(amounts)

    def _without_void(self, amounts: Values) -> Values:
        if not any(self.void):
            return amounts
        return [
            amount and 0.0 if void else amount
            for amount, void in zip(amounts, self.void, strict=True)
        ]

    def _is_heeded(self, column: Column) -> bool:
        """Whoever asks for the rows with one status gets them."""
        conditions = (split_condition(k, self._table.headings) for k in self._table.dialect.where)
        return (squeeze(column.heading), "=") not in ((squeeze(h), sign) for h, sign in conditions)

    def _void(self, column: Column, states: list[str], dropped: Sequence[str]) -> None:
        if not set(states).isdisjoint(dropped):
            self.void = [v or state in dropped for v, state in zip(self.void, states, strict=True)]
            account = self._table.account
            tell = account.doubt if "moved" in dropped else account.note
            tell(f"not counted: {self._rows(column, states, dropped)}")

    def _rows(self, column: Column, states: list[str], meant: Sequence[str]) -> str:
        pairs = zip(self._table.texts(column), states, strict=True)
        texts = [text for text, state in pairs if state in meant]
        kinds = some(quote(text) for text in dict.fromkeys(texts) if text)
        return f"{count(len(texts), 'row')} with {kinds} under {column}"

    def _read_history(self, column: Column, states: list[str], history: History) -> None:
        applies = self._table.dialect.applies
        if applies("cancelled"):
            self._void(column, states, ["cancelled"])
        if set(states) - {"moved", "returned", "cancelled"}:  # or else those rows are the sales
            self._void(column, states, ["moved"])
        if "returned" in states and set(states) != {"returned"}:
            self._returned = [
                r or s == "returned" for r, s in zip(self._returned, states, strict=True)
            ]
            self._table.account.note(
                f"taken off the sales: {self._rows(column, states, ['returned'])}"
            )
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
        self._void(column, states, ["unusable"])
        rows_of = defaultdict(list)
        for row, name in enumerate(self._names):
            rows_of[name].append(row)
        of_parts = says.has("supplier") or role in ("suppliers", "prices")
        of_parts |= self._are_bins and says.has("stock bin lot")
        for name, rows in rows_of.items():
            stopped = [row for row in rows if states[row] in STOPS_BUYING]
            if stopped and (says.has("product") or len(stopped) == len(rows)) and not of_parts:
                self.unbought |= {name: states[stopped[0]]} if applies("discontinued") else {}
            elif self._are_bins:
                for row in stopped:
                    self.void[row] = True
            elif applies("inactive-suppliers"):
                for row in stopped:
                    self.barred[row] = True
                    self.inactive[name, self._suppliers[row]] = None
