"""An example of an operator that adapts: a class, of which each run gets a fresh instance."""

import numpy as np

from eoqdeap import Individual


class Boltzmann:
    """Selection that grows greedier as a temperature, a share of the best score, falls."""

    inherited = ("temperature",)  # so that DEAP's checkpoints keep it

    def __init__(
        self, *, rng: np.random.Generator, temperature: float = 0.05, cooling: float = 0.95
    ) -> None:
        self.rng, self.temperature, self.cooling = rng, temperature, cooling

    def __call__(self, individuals: list[Individual], k: int) -> list[Individual]:
        scores = np.array([individual.fitness.values[0] for individual in individuals])
        best = scores.min()  # below 0, if a model earns more than it costs
        weights = np.exp((best - scores) / (self.temperature * abs(best) + 1e-12))
        chosen = self.rng.choice(len(individuals), size=k, p=weights / weights.sum())
        return [individuals[index] for index in chosen]

    def update(self, population: list[Individual]) -> None:
        self.temperature *= self.cooling
