"""A scan of a whole model's products, which keeps their cells for the next."""

from functools import partial

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.findings import BEST, Findings, Progress, Query
from eoqdeap.exact.scan import scan
from eoqdeap.exact.state import Search
from eoqdeap.exact.whole.boxes import Rows, Scope, is_crowded, measure_pool, scan_cells
from eoqdeap.exact.whole.decomposition import Decomposition


class Scanner:
    """It takes over the cells of those products whose regions are as they were in `wider`."""

    def __init__(
        self, whole: Decomposition, regions: Floats, wider: "Scanner | None" = None
    ) -> None:
        self.whole, self.regions = whole, regions
        roots = np.zeros(whole.size, np.int64)
        self._era: int = wider._era if wider else -1
        if wider is not None:
            roots = wider._scope.roots * (regions == wider.regions).all(axis=(1, 2))
        self._scope: Scope = Scope(regions, roots, whole.genes, whole.own)

    def scan(
        self, search: Search, rows: Rows, query: Query, cutoffs: Floats, room: tuple[int, int]
    ) -> Findings | None:
        return scan(search, lambda _: partial(self._scan_slice, rows), query, cutoffs, room)

    def _scan_slice(
        self, rows: Rows, query: Query, cutoffs: Floats, start: int, listed: int, tally: Findings
    ) -> Progress:
        whole, cells = self.whole, self.whole.work.cells
        if is_crowded(cells):
            cells.used[:] = 1, cells.used[1] + 1
        if self._era != cells.used[1]:
            self._scope.roots[:], self._era = 0, cells.used[1]
        had_all = cells.used[0] == 1
        stop, visits, cut_short = scan_cells(
            whole.products, whole.space, whole.work, rows, self._scope,
            query, cutoffs, start, listed, tally,
        )  # fmt: skip
        is_full = cells.used[0] + 2 > len(cells.halves)
        # A product that has filled all the cells alone would only fill them again.
        return stop, visits, not (had_all and stop == start + 1) if is_full else cut_short

    def confine(self, rows: Rows, pool: Floats) -> None:
        measure_pool(self.whole.products, self.whole.space, rows, self._scope, pool)

    def range_of(self, search: Search, term: int, tolerance: float) -> tuple[float, float]:
        """Bounds on the sum of one term. They cross if a product has no option."""
        size, _, decisions = self.regions.shape
        none, ends = np.zeros(0), []
        for sign in (1, -1):
            rows = Rows(
                np.zeros((1, self.whole.products.terms)), np.zeros((size, 1, decisions + 1))
            )
            rows.weights[0, term] = sign
            query = Query(BEST, 1.0, none, none, tolerance / size)
            found = self.scan(search, rows, query, np.full(size, np.inf), (size, 1 + decisions))
            assert found is not None, "there is room for an option of each product"
            if not found.counts.all():
                return np.inf, -np.inf
            ends.append(sign * float(found.floors.sum() - 1e-14 * abs(found.floors).sum()))
        return ends[0], ends[1]

    def best_at(
        self, search: Search, rows: Rows, outer: Floats, prices: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        """Each product's least value with true copies, and its decisions there; or NaN."""
        whole, count = self.whole, len(rows.weights)
        regions = whole.points_of(self.regions, outer)
        query = Query(BEST, 1.0, prices, 0 * prices, tolerance / whole.size)
        room = whole.size, count + regions.shape[2]
        findings = Scanner(whole, regions).scan(
            search, rows, query, np.full(whole.size, np.inf), room
        )
        assert findings is not None, "there is room for an option of each product"
        points = np.full((whole.size, regions.shape[2]), np.nan)
        points[findings.counts > 0] = findings.options[:, count:]
        return np.where(abs(findings.floors) < np.inf, findings.floors, np.nan), points
