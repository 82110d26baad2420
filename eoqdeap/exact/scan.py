"""Put one question to every product, within the time that is left."""

from collections.abc import Callable
from itertools import pairwise
from multiprocessing.pool import ThreadPool
from typing import TypeAlias

import numpy as np

from eoqdeap.children import spare_threads
from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.exact.findings import BEST, SLICE, Findings, Progress, Query
from eoqdeap.exact.state import Search

SCANS_EXPECTED = 20  # under limits; a hard product may take its share of the time for one

# Searches products from a first one on, for a slice of visits, and lists after so many options.
Kernel: TypeAlias = Callable[[Query, Floats, int, int, Findings], Progress]


def scan(
    search: Search,
    kernel_for: Callable[[slice], Kernel],
    query: Query,
    cutoffs: Floats,
    room: tuple[int, int],
    *,
    per_thread: int = 0,
) -> Findings | None:
    """None if the options do not fit the `room`.

    With `per_thread`, it uses several threads, if there are so many products for each.
    """
    size, (most, fields) = len(cutoffs), room
    threads = min(spare_threads(), size // per_thread) if per_thread and query.keep == BEST else 1
    if threads > 1:
        # Each product has one best, whichever thread finds it.
        ends = pairwise(size * number // threads for number in range(threads + 1))
        tasks = [
            (search, kernel_for(slice(a, b)), query, cutoffs[a:b], b - a, fields) for a, b in ends
        ]
        with ThreadPool(threads) as pool:
            parts = pool.starmap(_scan_some, tasks)
    else:
        parts = [_scan_some(search, kernel_for(slice(size)), query, cutoffs, most, fields)]
    search.visits += sum(visits for _, visits in parts)
    if len(each := [findings for findings, _ in parts if findings]) < len(parts):
        return None
    return Findings.joined(each)


def _scan_some(
    search: Search, kernel: Kernel, query: Query, cutoffs: Floats, most: int, fields: int
) -> tuple[Findings | None, int]:
    """With the visits that it made."""
    size, spent = len(cutoffs), 0
    tally = Findings(np.empty((most + 2, fields)), np.zeros(size, np.int64), np.empty(size))
    if len(query.prices):
        scans = size * SCANS_EXPECTED
    else:  # one scan for the best is the whole proof, and few products are hard
        scans = min(size, 2) if query.keep == BEST else size
    start, listed, allowance = 0, 0, SLICE
    while start < size:
        began = clock()
        query = query._replace(most_visits=allowance if began < search.deadline else 0)
        stop, visits, cut_short = kernel(query, cutoffs, start, listed, tally)
        spent += visits
        if stop < 0:
            return None, spent
        now, again = clock(), stop - 1
        spent_on_it = allowance if again == start else SLICE
        growth = _growth(search, now - began, scans) if cut_short else 0
        if growth:
            stop, allowance = again, int(growth * spent_on_it)
        else:
            allowance = SLICE
            search.cut_short += cut_short
        start, listed = stop, listed + int(tally.counts[start:stop].sum())
    return tally._replace(options=tally.options[:listed]), spent


def _growth(search: Search, seconds: float, scans: int) -> float:
    """How many times longer a search that was cut short may try again, or 0."""
    tries = search.seconds_left / max(seconds, 1e-6)
    if search.hard:
        growth = 0.8 * tries / max(search.hard - search.cut_short, 1)
        return min(growth, 1e9) if growth > 2 else 0
    return 4 if tries > 4 * scans else 0
