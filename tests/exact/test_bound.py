import numpy as np
from hypothesis import given, strategies

from eoqdeap.exact.built_in.intervals import Prices, bound_between, point_at
from eoqdeap.exact.built_in.pieces import piece_from
from eoqdeap.exact.dominance import cheapest_pair, undominated
from eoqdeap.model.records import pack
from tests.lengths import examples
from tests.problems import odd_problem, seeds


@examples(300)
@given(seeds, strategies.sampled_from([0.0, 0.3, 20.0]), strategies.sampled_from([0.0, 0.5]))
def test_no_order_inside_an_interval_is_below_its_bound(seed, space_price, spend_price):
    """A cost term that bends more than `curvature` says is caught here."""
    problem = odd_problem(seed, products=1, size=200)
    product, orders = pack(problem)[0], problem.orders(0)
    prices, region = Prices(1.0, space_price, spend_price), np.array([0, orders[-1], -1, np.inf])
    for late in (0, 1):
        first = orders[0]
        while 0 < first <= orders[-1]:
            piece = piece_from(product, region, first, late)
            first = piece.last + orders.step
            within = range(piece.first, piece.last + 1, orders.step)
            points = [point_at(product, piece, prices, order) for order in within]
            for width in (2, 9, len(points) - 1):
                for low in range(len(points) - width if width > 1 else 0):
                    bound = bound_between(product, prices, points[low], points[low + width])
                    least = min(point.value for point in points[low : low + width + 1])
                    assert bound <= least * (1 + 1e-12) + 1e-12


@given(seeds, strategies.integers(0, 5))
def test_dominance_and_pairing_agree_with_comparing_all_pairs(seed, limits):
    left, right = np.random.default_rng(seed).integers(6, size=(2, 70, 1 + limits)).astype(float)
    rows = set(map(tuple, left))
    front = [a for a in rows if not any(b != a and np.all(np.less_equal(b, a)) for b in rows)]
    assert sorted(map(tuple, left[undominated(left[:, 0], left[:, 1:])])) == sorted(front)

    sums, room = (left[:, None] + right).reshape(-1, 1 + limits), np.arange(limits) + 1.0
    fitting = sums[(sums[:, 1:] <= room).all(axis=1), 0]
    pair = cheapest_pair(left, right, room, np.inf)
    assert (pair and left[pair[0], 0] + right[pair[1], 0]) == min(fitting, default=None)
