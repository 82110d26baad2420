"""The far end of `harness.serving`. It keeps to what the last release offers."""

import json
import random
import sys
import time
from typing import Any

from deap import algorithms

from eoqdeap import Individual, Problem, load_problem, make_toolbox, solve


def idle(individual: Individual) -> tuple[Individual]:
    """The plug-in whose run is all overhead."""
    return (individual,)


def in_deap(problem: Problem, algorithm: Any) -> float:
    toolbox, began = make_toolbox(problem, algorithm), time.perf_counter()
    random.seed(1)
    algorithms.eaSimple(toolbox.population(n=100), toolbox, 0.75, 1, 100, verbose=False)
    return time.perf_counter() - began


if __name__ == "__main__":
    for line in sys.stdin:
        path, expression = json.loads(line)
        names = {"solve": solve, "idle": idle, "in_deap": in_deap, "problem": load_problem(path)}
        print(eval(expression, names), flush=True)
