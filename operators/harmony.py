"""An example loop.

After Geem, Kim and Loganathan (2001), A new heuristic optimization algorithm: harmony search.
"""

from collections.abc import Iterator
from typing import Any

from numpy.random import Generator

from eoqdeap import Evaluator


def harmony_search(
    *,
    evaluator: Evaluator,
    rng: Generator,
    population: int = 30,
    memory_rate: float = 0.95,
    pitch_rate: float = 0.3,
    bandwidth: float = 0.01,
) -> Iterator[Any]:
    """Each note comes from memory, perhaps a little off, or by chance; the worst harmony goes."""
    low, high = evaluator.bounds
    notes = range(len(low))
    memory = rng.uniform(low, high, (population, len(low)))
    scores = evaluator.score(memory)
    while True:
        yield memory
        for _ in range(population):
            recalled, adjusted, pitch, chance = rng.random((4, len(low)))
            harmony = memory[rng.integers(population, size=len(low)), notes]
            harmony += (adjusted < pitch_rate) * (2 * pitch - 1) * bandwidth * (high - low)
            harmony += (recalled >= memory_rate) * (low + chance * (high - low) - harmony)
            harmony = harmony.clip(low, high)
            if (score := evaluator.score(harmony)) < scores[worst := scores.argmax()]:
                memory[worst], scores[worst] = harmony, score
