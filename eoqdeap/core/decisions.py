"""What a plan decides, and where each decision lies among its genes."""

import numbers
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.text import count, quote

LARGEST_GENE = 2**62


class Decision(NamedTuple):
    """Its arrays have a number for each product, or just one if the decision is shared."""

    name: str
    low: Floats
    high: Floats
    step: Floats  # between its allowed values; 0 if it is real, or lists its `values`
    shared: bool
    place: slice  # in a plan's vector
    values: tuple[float, ...] = ()


class Layout(NamedTuple):
    """A plan's vector has a run of `size` numbers for each name in `each`, and then the `shared`.

    The built-in model's genes are those runs as rows, unless it chooses suppliers' intervals. All
    other genes are the vector itself.
    """

    each: tuple[str, ...]
    shared: tuple[str, ...] = ()
    size: int = 0  # the products
    objectives: int = 1

    @property
    def length(self) -> int:
        return len(self.each) * self.size + len(self.shared)

    def table(self, genes: Genes) -> Genes:
        """A view with a row for each name in `each`, and a column for each product."""
        rows = len(self.each)
        return genes if genes.ndim == 2 else genes[: rows * self.size].reshape(rows, self.size)

    def place(self, name: str) -> slice:
        if name in self.each:
            first = self.each.index(name) * self.size
            return slice(first, first + self.size)
        first = len(self.each) * self.size + self.shared.index(name)
        return slice(first, first + 1)


def as_genes(columns: Iterable[Any], names: Sequence[str], *, whole: bool) -> Genes:
    """Each product's decisions, as a row for each name. A TypeError says what was expected."""
    dtype, shape = np.int64 if whole else np.float64, (len(names),)
    if isinstance(columns, np.ndarray) and columns.dtype == dtype and columns.shape[1:] == shape:
        return columns.T.copy()
    if type(columns) is list and columns:  # as DEAP's crossovers give them
        with suppress(ValueError):
            table = np.array(columns)
            if (
                table.dtype == dtype
                and table.shape[1:] == shape
                and (whole or (table == table).all())
            ):
                return table.T.copy()
    rows = [as_column(column, names, whole=whole) for column in columns]
    return np.array(rows, dtype).reshape(len(rows), *shape).T.copy()


def as_column(value: Any, names: Sequence[str], *, whole: bool) -> list[float]:
    try:
        return [as_gene(number, whole=whole) for _, number in zip(names, value, strict=True)]
    except (TypeError, ValueError):
        amount = (
            "a pair of numbers" if len(names) == 2 else f"a tuple of {count(len(names), 'number')}"
        )
        expected = f"a column is {amount}, ({', '.join(names)})"
        raise TypeError(f"{expected}, but got {quote(value)}") from None


def as_gene(number: Any, *, whole: bool) -> float:
    if type(number) is not int and not (isinstance(number, numbers.Real) and number == number):
        raise TypeError(f"expected a number, got {quote(number)}")
    within: Any = min(max(number, -LARGEST_GENE), LARGEST_GENE)
    return int(round(within)) if whole else float(within)  # noqa: RUF046 - NumPy's round
