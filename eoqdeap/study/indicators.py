"""How good a run's front is, beside the best that is known for its problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import moocore
import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.pareto import Scale, nondominated

TOLERANCE = 1e-5  # by which the runs together may pass a proven bound
# Each one's key, and its heading.
INDICATORS = {
    "hypervolume": "Hypervolume",
    "igd_plus": "IGD+",
    "epsilon": "Epsilon",
    "spacing": "Spacing",
    "spread": "Spread",
    "mean_ideal_distance": "MID",
    "points": "Points",
}


class RunFront(NamedTuple):
    points: Floats  # a row for each plan: its objectives, as they are minimised
    plans: list[Any]  # the columns of each
    indicators: dict[str, float | None]


@dataclass(frozen=True)
class ReferenceFront:
    """What a problem's runs are measured by: the proven front, or else the pooled one."""

    points: Floats
    scale: Scale
    hypervolume: float  # of these points
    bound: float | None  # if they are proven, the most hypervolume that any front has
    is_scaled_by_proof: bool

    @classmethod
    def of(cls, proof: dict[str, Any] | None, found: Sequence[Floats]) -> Self:
        """A proof gives the scale even where it gives no bound, since runs then cannot move it."""
        proven = [np.array(proof["history"][-1][2])] if proof else []
        pooled = np.concatenate([*proven, *found])
        pooled = pooled[nondominated(pooled)]
        scale, bound = Scale.of(proven[0] if proven else pooled), proof["bound"] if proof else None
        # A proof holds to within its gap, which is too coarse where a range is little wider.
        if bound is not None and scale.hypervolume(pooled) > (1 + TOLERANCE) * bound:
            bound = None
        points = pooled if bound is None else proven[0]
        return cls(points, scale, scale.hypervolume(points), bound, bool(proven))

    def indicators(self, points: Floats) -> dict[str, float | None]:
        """On scaled objectives. Those of the distances between points need two points."""
        own, reference = self.scale(points), self.scale(self.points)
        return {
            "hypervolume": self.scale.hypervolume(points),
            "igd_plus": float(moocore.igd_plus(own, ref=reference)),
            "epsilon": float(moocore.epsilon_additive(own, ref=reference)),
            "spacing": spacing(own) if len(own) > 1 else None,
            "spread": spread(own, reference) if len(own) > 1 else None,
            "mean_ideal_distance": float(np.linalg.norm(own, axis=1).mean()),
            "points": len(own),
        }


def spacing(points: Floats) -> float:
    """Schott's: the standard deviation of the city-block distances to the nearest neighbours."""
    return float(_to_nearest(points, norm=1).std(ddof=1))


def spread(points: Floats, reference: Floats) -> float:
    """Deb's delta, which is 0 for even steps from end to end; with more objectives, Zhou's."""
    ends = reference[reference.argmin(axis=0)]
    if points.shape[1] == 2:
        points = points[points[:, 0].argsort()]
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        short = np.linalg.norm(ends - points[[0, -1]], axis=1).sum()
    else:
        steps = _to_nearest(points, norm=2)
        short = np.linalg.norm(ends[:, None] - points, axis=2).min(axis=1).sum()
    return float((short + abs(steps - steps.mean()).sum()) / (short + steps.sum()))


def _to_nearest(points: Floats, norm: int) -> Floats:
    distances = np.linalg.norm(points[:, None] - points, norm, axis=2)
    np.fill_diagonal(distances, np.inf)
    return distances.min(axis=1)  # type: ignore[no-any-return]
