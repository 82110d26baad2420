"""Kernels for plans that choose intervals. `versions` has the records at each rank."""

from eoqdeap.core.arrays import Genes, Places
from eoqdeap.core.chance import Stream, below, uniform
from eoqdeap.core.jit import light_kernel
from eoqdeap.model.bounds import nearest_order
from eoqdeap.model.records import Records


def pairs_of(genes: Genes, size: int) -> Genes:
    """A view of the orders above the backorders."""
    return genes[: 2 * size].reshape(2, size)


@light_kernel
def _rank(counts: Places, genes: Genes, group: int) -> int:
    return int(min(max(genes[len(genes) - len(counts) + group], 0), counts[group] - 1))


@light_kernel
def clamp_orders_and_ranks(products: Records, counts: Places, genes: Genes) -> int:
    """Returns how many were out of bounds."""
    moved = 0
    for index, product in enumerate(products):
        order = nearest_order(product, genes[index])
        moved, genes[index] = moved + (order != genes[index]), order
    for group in range(len(counts)):
        place, rank = 2 * len(products) + group, _rank(counts, genes, group)
        moved, genes[place] = moved + (rank != genes[place]), rank
    return moved


@light_kernel
def switch_records(
    products: Records, versions: Records, group_of: Places, counts: Places, genes: Genes
) -> None:
    """Put each product at its interval in a plan. What a search has set in its record stays."""
    for index, old in enumerate(products):
        if group_of[index] < len(counts):
            new = versions[_rank(counts, genes, group_of[index]), index]
            if new.review_days != old.review_days:
                kept = new.limits, new.measures
                new.limits, new.measures, new.baseline = old.limits, old.measures, old.baseline
                for objective in range(len(old.aim)):
                    new.aim[objective] = old.aim[objective]
                products[index] = new
                new.limits, new.measures = kept


@light_kernel
def change_intervals(
    versions: Records,
    group_of: Places,
    counts: Places,
    genes: Genes,
    rate: float,
    near: bool,
    stream: Stream,
) -> None:
    """Safety stock follows, in step with the deviation of the demand that it must cover."""
    size = len(group_of)
    for group, count in enumerate(counts):
        if uniform(stream) < rate:
            old, new = _rank(counts, genes, group), below(stream, count)
            if near:
                new = (
                    old + 1 if old == 0 or (old + 1 < count and uniform(stream) < 0.5) else old - 1
                )
            genes[2 * size + group] = new
            for index in range(size):
                spread = versions[old, index].covered_spread if group_of[index] == group else 0.0
                if spread and genes[size + index] < 0:
                    growth = versions[new, index].covered_spread / spread
                    genes[size + index] = round(max(genes[size + index] * growth, -1e15))
