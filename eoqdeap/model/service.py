"""The reorder points that meet a fill rate, for many demands at once."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.model.demand.gamma import Gamma
from eoqdeap.model.demand.targets import deepest_filling

# What `deepest_filling` reads of a kind of demand.
DEMAND_FIELDS = (
    "law", "lead_demand", "lead_spread", "covered_demand", "covered_spread", "review_demand",
)  # fmt: skip
_DEMAND = np.dtype(
    [(name, float) for name in (*DEMAND_FIELDS, "base_point", "fill_rate", "good")]
    + [("min_backorder", np.int64)]
)


def points_for_fill_rate(good: Floats, fill_rate: ArrayLike, **demand: ArrayLike) -> Floats:
    """The lowest, for orders of so many good units. `demand` has each of DEMAND_FIELDS."""
    demands = np.zeros(good.shape, _DEMAND)
    for name, values in (demand | {"good": good, "fill_rate": fill_rate}).items():
        demands[name] = values
    demands["base_point"] = np.ceil(demands["covered_demand"])
    demands["min_backorder"] = -np.ceil(Gamma.far_tail * demands["covered_spread"] + 8)
    points = np.empty(good.size)
    _find_points(demands.ravel(), points)
    return points.reshape(good.shape)


@kernel
def _find_points(demands: Any, points: Floats) -> None:
    for place in range(len(demands)):
        demand = demands[place]
        most = int(demand.good)
        deepest = deepest_filling(demand, demand.good, most) if demand.covered_demand else most
        points[place] = demand.base_point - deepest
