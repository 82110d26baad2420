"""A quick look for a plan at which a formula has no value."""

import numpy as np

from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.machine import Machine
from eoqdeap.whole.plan import lacks_of_value
from eoqdeap.whole.space import bounds_of, repair, space_of

SURVEYED, MOST_PLANS = 20_000, 200  # numbers, and the plans that they make up


def survey(model: ModelKeys) -> str:
    """An example, if one of some random plans is one. Many of their decisions are at a bound."""
    machine, rng = Machine(model), np.random.default_rng(0)
    space = space_of(machine.decisions.values())
    low, high = bounds_of(space)
    count = min(max(SURVEYED // len(low), 8), MOST_PLANS)
    plans = rng.uniform(low, high, (count, len(low)))
    tosses = rng.random(plans.shape) * rng.choice([1, 4, 1e9], (count, 1))
    machine.start(low)
    for genes in np.where(tosses < 0.5, low, np.where(tosses < 1, high, plans)):
        repair(space, genes)
        machine.run(genes)
        if not machine.has_values:
            return next(lacks_of_value(machine, genes))
    return ""
