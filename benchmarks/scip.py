"""Proofs of whole models, beside the global solver SCIP."""

from functools import partial

import eoqdeap
from benchmarks.support.harness import gap_of, timed
from benchmarks.support.models import MODELS, enlarged
from benchmarks.support.printout import gap_text, rounded, table, target
from benchmarks.support.scip import AsFormulas, solve_listed
from eoqdeap.exact.solver import default_gap

SIZES, SECONDS = (6, 20, 50), 30
LISTED = "joint-replenishment"
FEASIBILITY = 1e-5  # SCIP's plans may break a constraint by 1e-6, and so cost a little less


def main() -> None:
    rows, leads = [], {}
    for name, size in ((name, size) for name in MODELS for size in SIZES):
        model = enlarged(name, size)
        gap, eoqdeap_solve = default_gap(model), partial(eoqdeap.solve, model)
        eoqdeap_solve()  # which loads the compiled code
        seconds, ours = timed(eoqdeap_solve)
        assert gap_of(ours) <= gap
        rivals = {name: AsFormulas(model).solve(gap, SECONDS)}
        if name == LISTED:
            rivals[f"{name}, listed"] = solve_listed(model, gap, SECONDS)
        for label, theirs in rivals.items():
            room = FEASIBILITY * abs(ours.cost)
            assert theirs.bound - room <= ours.cost <= theirs.cost + room, "the two models differ"
            left = gap_text(theirs.gap) if theirs.gap > 1.01 * gap else "proven"
            left += ", and it failed" * (left != "proven" and theirs.seconds < SECONDS)
            lead = "over " * (left != "proven") + rounded(theirs.seconds / seconds)
            rows.append([label, size, seconds, theirs.seconds, left, lead])
        if size >= 20:
            leads[name, size] = rivals[name].seconds / seconds
    table(["Model", "Products", "Seconds", "SCIP's", "SCIP's gap", "Ratio"], rows)
    target(
        "SCIP's time over ours: shared trucks, 20 products",
        leads.pop(("shared-trucks", 20)),
        least=10,
        missed_because="each of some 75 boxes takes 6 ms, mostly in Python",
    )
    target(
        "The least of the others, from 20 products on",
        min(leads.values()),
        least=10,
    )
