"""The article's algorithms written the usual way: `creator`, lists, `varAnd`, plain Python.

They are the same algorithms as our `ga` and `ga-sa`, move for move, for generated problems.
"""

import math
import random
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from deap import algorithms, base, creator, tools

from eoqdeap import Problem

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("StockIndividual", list, fitness=creator.FitnessMin)

Plan = list[tuple[int, int]]
TEMPERATURES = [8 * 0.9**step for step in range(12)]


@dataclass(slots=True)
class Item:
    demand: float
    order_cost: float
    space: float
    good_fraction: float
    backorder_cost: float
    backorder_cost_per_year: float
    late_fee_per_year: float
    largest: int
    lean: int  # an order whose good units are whole, and can all be backordered
    breaks: list[float]
    prices: list[float]
    surcharges: list[float]
    grace_years: list[float]


class StockGA:
    def __init__(self, problem: Problem) -> None:
        self.inflation, self.holding_rate = problem.inflation, problem.holding_rate
        self.growth = math.expm1(problem.inflation)
        self.capacity = problem.capacity or math.inf
        self.best = math.inf
        self.items = []
        for index, product in enumerate(problem.products):
            tiers, surcharges = product.tiers, [0.0]
            for lower, upper in pairwise(tiers):
                step = (lower.price - upper.price) * upper.min_qty
                surcharges.append(surcharges[-1] + step * (product.discount == "incremental"))
            self.items.append(
                Item(
                    **{name: getattr(product, name) for name in Item.__slots__[:7]},
                    lean=min(range(1, 101), key=lambda q: (product.good_fraction * q + 1e-9) % 1),
                    largest=problem.orders(index)[-1],
                    breaks=[tier.min_qty + 1e-9 for tier in tiers[1:]],
                    prices=[tier.price for tier in tiers],
                    surcharges=surcharges,
                    grace_years=[(tier.grace_days or 0) / 365 for tier in tiers],
                )
            )

    def column(self, item: Item, order: int, backorder: int) -> tuple[float, float]:
        """One product's cost and space."""
        good = item.good_fraction * order
        stock = good - backorder
        tier = bisect_left(item.breaks, good)
        invoice = item.surcharges[tier] + item.prices[tier] * good
        late = stock / item.demand - item.grace_years[bisect_left(item.breaks, order)]
        if late > 1e-12:
            invoice = max(invoice, item.prices[0] * good)
        else:
            late = 0.0
        per_cycle = (
            item.order_cost
            + self.holding_rate * invoice / good * stock * stock / (2 * item.demand)
            + item.backorder_cost * backorder
            + item.backorder_cost_per_year * backorder * backorder / (2 * item.demand)
            + item.late_fee_per_year * late
            + invoice
        )
        cycles = self.growth / math.expm1(self.inflation * good / item.demand)
        return cycles * per_cycle, item.space * stock

    def totals(self, plan: Plan) -> tuple[float, float]:
        total_cost = total_space = 0.0
        for item, (order, backorder) in zip(self.items, plan, strict=True):
            cost, space = self.column(item, order, backorder)
            total_cost += cost
            total_space += space
        return total_cost, total_space

    def score(self, cost: float, space: float) -> float:
        if space > self.capacity:
            return cost * space / self.capacity
        self.best = min(self.best, cost)
        return cost

    def evaluate(self, plan: Plan) -> tuple[float]:
        return (self.score(*self.totals(plan)),)

    def random_column(self, item: Item) -> tuple[int, int]:
        order = random.randint(1, item.largest)
        return order, random.randint(0, int(item.good_fraction * order))

    def random_plan(self) -> Plan:
        plan = [self.random_column(item) for item in self.items]
        while self.totals(plan)[1] > self.capacity:
            index, share = random.randrange(len(plan)), random.random()
            item, (order, backorder) = self.items[index], plan[index]
            lean = item.lean
            order += round(share * (lean - order))
            backorder += round(share * (item.good_fraction * lean - backorder))
            plan[index] = order, min(backorder, int(item.good_fraction * order))
        return plan

    def mutate(self, plan: Plan, rate: float) -> tuple[Plan]:
        for index, item in enumerate(self.items):
            if random.random() < rate:
                plan[index] = self.random_column(item)
        return (plan,)

    def step(self, item: Item, order: int, backorder: int) -> tuple[int, int]:
        units = 1 + int(0.05 * order)
        order = min(max(order + int(random.random() * (2 * units + 1)) - units, 1), item.largest)
        backorder += int(random.random() * (2 * units + 1)) - units
        return order, min(max(backorder, 0), int(item.good_fraction * order))

    def anneal_whole(self, plan: Plan) -> None:
        """Every move costs the whole plan, through the fitness function."""
        current, (score,) = list(plan), self.evaluate(plan)
        best = score
        for temperature in TEMPERATURES:
            for index, item in enumerate(self.items):
                column = self.step(item, *current[index])
                old, current[index] = current[index], column
                (new,) = self.evaluate(current)
                if new > score and random.random() >= math.exp((score - new) / temperature):
                    current[index] = old
                elif (score := new) < best:
                    best, plan[:] = score, current

    def anneal_moved(self, plan: Plan) -> None:
        """Every move costs only the product that moved."""
        current = list(plan)
        parts = [self.column(item, *column) for item, column in zip(self.items, plan, strict=True)]
        cost, space = self.totals(plan)
        best = score = self.score(cost, space)
        for temperature in TEMPERATURES:
            for index, item in enumerate(self.items):
                column = self.step(item, *current[index])
                part, old = self.column(item, *column), parts[index]
                new_cost, new_space = cost + part[0] - old[0], space + part[1] - old[1]
                new = self.score(new_cost, new_space)
                if new <= score or random.random() < math.exp((score - new) / temperature):
                    current[index], parts[index] = column, part
                    cost, space, score = new_cost, new_space, new
                    if score < best:
                        best, plan[:] = score, current

    def evolve(
        self, size: int, crossover: float, rate: float, improve: Callable[[Plan], None] | None
    ) -> float:
        """The cost of the best feasible plan of 200 generations."""
        toolbox = base.Toolbox()
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register("mutate", self.mutate, rate=rate)
        population: list[Any] = [creator.StockIndividual(self.random_plan()) for _ in range(size)]
        for individual in population:
            individual.fitness.values = self.evaluate(individual)
        for _ in range(200):
            elite = tools.selBest(population, math.floor(0.1 * size + 0.5))
            # DEAP's selRoulette is quadratic, and wrong for minimising; this one is neither.
            weights = [1 / individual.fitness.values[0] for individual in population]
            parents = random.choices(population, weights, k=size - len(elite))
            offspring = algorithms.varAnd(parents, toolbox, crossover, 1.0)
            for individual in offspring:
                if improve:
                    improve(individual)
                individual.fitness.values = self.evaluate(individual)
            population = elite + offspring
        return self.best


def run_stock(problem: Problem, algorithm: str, seed: int, *, incremental: bool = False) -> float:
    random.seed(seed)
    stock = StockGA(problem)
    if algorithm == "ga":
        return stock.evolve(150, 0.75, 0.05, None)
    return stock.evolve(75, 0.45, 0.0162, stock.anneal_moved if incremental else stock.anneal_whole)
