"""A plan as DEAP sees it."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self, TypeAlias, cast, overload

import numpy as np
from deap import base

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.decisions import Layout, as_column, as_gene, as_genes
from eoqdeap.text import quote, suggest

PAIRS = Layout(("order", "backorder"))  # of `Individual(columns)`, which is for the built-in model
Memory: TypeAlias = dict[tuple[str, str], Any]  # what operators have adapted so far
_NO_MEMORY: Memory = {}
_blank = object.__new__


class Fitness(base.Fitness):  # type: ignore[misc]
    """The penalised cost, to be minimised. Unlike a `creator` class, it survives pickling."""

    __slots__ = ("wvalues",)
    weights = (-1.0,)

    def __init__(self, values: tuple[float, ...] = ()) -> None:
        self.wvalues = tuple(-value for value in values)

    def _set_values(self, values: tuple[float]) -> None:
        (score,) = values
        self.wvalues = (-score,)

    # DEAP's general setter takes longer than costing a plan.
    values = base.Fitness.values.setter(_set_values)


class _SeveralScores(base.Fitness):  # type: ignore[misc]
    """Every objective is minimised, so one that is maximised has its sign turned."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return copy.copy(self)  # DEAP's own drops the crowding distance


class Fitness2(_SeveralScores):
    weights = (-1.0,) * 2


class Fitness3(_SeveralScores):
    weights = (-1.0,) * 3


class Fitness4(_SeveralScores):
    weights = (-1.0,) * 4


class Fitness5(_SeveralScores):
    weights = (-1.0,) * 5


FITNESSES = {len(kind.weights): kind for kind in (Fitness, *_SeveralScores.__subclasses__())}


class _Objectives:
    """Unlike a property, it gives way to a plug-in's own attribute of the same name."""

    def __get__(self, individual: "Individual", owner: type) -> tuple[float, ...]:
        if individual is None or individual._layout.objectives == 1:
            raise AttributeError("an individual with one objective has a `cost`, not `objectives`")
        return objectives_of(individual)


class Individual:
    """A sequence of columns: each product's decisions, as a tuple. A name gives one decision.

    `genes` is the array behind it. Evaluation sets `cost`, which is never penalised, and
    `loads`, the used share of each limit. With several objectives, `cost` is the first, and
    `objectives` has all. Other attributes may be set freely, as in DEAP.
    """

    __slots__ = (
        "__dict__",
        "__weakref__",
        "_copies",
        "_further",
        "_key",
        "_layout",
        "_memory",
        "cost",
        "fitness",
        "genes",
        "loads",
    )
    objectives = _Objectives()

    def __init__(self, columns: Iterable[Any]) -> None:
        self._start(as_genes(columns, PAIRS.each, whole=True), PAIRS)

    @classmethod
    def of(cls, genes: Genes, layout: Layout) -> Self:
        """Of any model. It takes the genes over, and makes no copy."""
        individual = _blank(cls)
        individual._start(genes, layout)
        return individual

    def _start(self, genes: Genes, layout: Layout) -> None:
        self.genes, self._layout = genes, layout
        self.fitness = FITNESSES[layout.objectives]()
        self.cost = math.nan
        self.loads: tuple[float, ...] = ()
        self._further: tuple[float, ...] = ()
        # What it takes along in DEAP's loops; `search/seeding.py` says why.
        self._key = 0  # none yet
        self._memory: Memory = _NO_MEMORY
        self._copies = 0  # these leave the key alone, so that a hall of fame does not change a run

    def clone(self) -> "Individual":
        """A copy, many times faster than `copy.deepcopy` would make one."""
        return cast("Individual", clone(self))

    def __copy__(self) -> Self:
        return self._copied(lambda value: value)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self._copied(lambda value: copy.deepcopy(value, memo), memo)

    def _copied(self, duplicate: Callable[[Any], Any], memo: dict[int, Any] | None = None) -> Self:
        twin = _blank(type(self))
        if memo is not None:
            memo[id(self)] = twin
        extras, slots = cast(tuple[Any, Any], object.__getstate__(self))
        for name, value in ((extras or {}) | slots).items():
            setattr(twin, name, value if name in Individual.__slots__ else duplicate(value))
        twin.genes, twin.fitness = self.genes.copy(), copy.deepcopy(self.fitness)
        self._copies += 1
        twin._key = self._key and hash((self._key, 2, self._copies))
        return twin

    def __setstate__(self, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        newer = {
            "_further": (),
            "_key": 0,
            "_memory": _NO_MEMORY,
            "_copies": 0,
            "_layout": PAIRS,
        }  # than some pickles
        for name, value in (newer | (state[0] or {}) | state[1]).items():
            setattr(self, name, value)

    def __len__(self) -> int:
        return int(self._layout.table(self.genes).shape[1])

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return map(tuple, self._layout.table(self.genes).T.tolist())

    @overload
    def __getitem__(self, index: int) -> tuple[Any, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[Any, ...]]: ...
    @overload
    def __getitem__(self, index: str) -> Any: ...
    def __getitem__(self, index: int | slice | str) -> Any:
        if isinstance(index, str):
            values = self._values_of(index)
            return values.item() if index in self._layout.shared else values
        # Copies, not views: DEAP's crossovers swap slices, and views would lose genes.
        columns = self._layout.table(self.genes).T[index].tolist()
        return list(map(tuple, columns)) if isinstance(index, slice) else tuple(columns)

    def __setitem__(self, index: int | slice | str, value: Any) -> None:
        table, names, whole = (
            self._layout.table(self.genes),
            self._layout.each,
            self.genes.dtype.kind == "i",
        )
        if isinstance(index, str):
            numbers = [as_gene(number, whole=whole) for number in np.ravel(value).tolist()]
            self._values_of(index)[:] = numbers
        elif not isinstance(index, slice):
            for row, number in enumerate(as_column(value, names, whole=whole)):
                table[row, index] = number
        elif (genes := as_genes(value, names, whole=whole)).shape == table[:, index].shape:
            table[:, index] = genes
        else:
            raise ValueError("a slice of an individual takes as many columns as it has")

    def _values_of(self, name: str) -> Genes:
        layout = self._layout
        if name in layout.each:
            values: Genes = layout.table(self.genes)[layout.each.index(name)]
            return values
        if name not in layout.shared:
            known = suggest(name, (*layout.each, *layout.shared))
            raise KeyError(f"there is no decision {quote(name)}; {known}")
        return self.genes[layout.place(name)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Individual) and np.array_equal(self.genes, other.genes)

    def __repr__(self) -> str:
        shared = "".join(f", {name}={self[name]!r}" for name in self._layout.shared)
        return f"Individual({list(self)}{shared})"


def layout_of(individual: Individual) -> Layout:
    return individual._layout


def set_layout(individual: Individual, layout: Layout) -> None:
    individual._layout, individual.fitness = layout, FITNESSES[layout.objectives]()


def objectives_of(individual: Individual) -> tuple[float, ...]:
    """As they are minimised, and never penalised."""
    return (individual.cost, *individual._further)


def set_objectives(individual: Individual, values: Sequence[float]) -> None:
    individual.cost, individual._further = values[0], tuple(values[1:])


def set_scores(individual: Individual, scores: Sequence[float]) -> None:
    if type(individual.fitness) is Fitness:  # what its setter does, but faster
        individual.fitness.wvalues = (-scores[0],)
    else:
        individual.fitness.values = tuple(scores)


def as_scores(rows: Sequence[Sequence[float]]) -> Floats:
    """A number for each plan, or with several objectives a row."""
    scores = np.array(rows, float)
    return scores.ravel() if scores.shape[1:] == (1,) else scores


def clone(original: Any) -> Any:
    """`copy.deepcopy`, but many times faster for a plain individual."""
    if type(original) is not Individual or original.__dict__:
        return _clone_other(original)
    twin = _blank(Individual)
    if type(original.fitness) is Fitness:
        twin.fitness = fitness = _blank(Fitness)
        fitness.wvalues = original.fitness.wvalues
    else:
        twin.fitness = copy.deepcopy(original.fitness)
    twin.genes, twin._layout = original.genes.copy(), original._layout
    twin.cost, twin._further = original.cost, original._further
    twin.loads = original.loads
    twin._memory, twin._copies = original._memory, 0
    original._key = key = original._key and hash((original._key, 1))
    twin._key = -key
    return twin


def _clone_other(original: Any) -> Any:
    twin = copy.deepcopy(original)
    if isinstance(original, Individual) and isinstance(twin, Individual):
        original._key = original._key and hash((original._key, 1))
        twin._key = -original._key
    return twin
