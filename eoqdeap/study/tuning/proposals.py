"""New settings, from Optuna. Its study is built anew each time, since scores move."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution

from eoqdeap.study.tuning.space import Choice, Factors, Places

Scored = Sequence[tuple[Places, float]]

# TPE all but never draws a range's very end, where the best value often is. So it draws from a
# wider range, and what lies outside counts as the end.
OVERSHOOT = 0.35


def propose(factors: Factors, scored: Scored, seed: int, at_random: int) -> Iterator[Places]:
    """Settings from the tree-structured Parzen estimator, each away from those before it.

    It draws `at_random` until that many are scored.
    """
    distributions: dict[str, BaseDistribution] = {
        key: CategoricalDistribution(factor.probes)
        if isinstance(factor, Choice)
        else FloatDistribution(-OVERSHOOT, 1 + OVERSHOOT)
        for key, factor in factors.items()
    }
    with _quietly():
        sampler = optuna.samplers.TPESampler(
            seed=seed, n_startup_trials=at_random, multivariate=False, constant_liar=True
        )
        study = optuna.create_study(sampler=sampler)
        for places, score in scored:
            params = dict(zip(factors, places, strict=True))
            study.add_trial(
                optuna.trial.create_trial(params=params, distributions=distributions, value=score)
            )
    while True:
        with _quietly():
            drawn = study.ask(distributions).params
        yield tuple(drawn[key] for key in factors)


@contextmanager
def _quietly() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):  # that these options are experimental
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
