"""Harder relatives of generated problems."""

from eoqdeap import Problem, Product, solve


def scaled(problem: Problem, factor: int) -> Problem:
    """The same problem in quantities that are `factor` times as large."""

    def grow(product: Product) -> dict[str, object]:
        keys = product.model_dump()
        tiers = [tier | {"min_qty": tier["min_qty"] * factor} for tier in keys["tiers"]]
        amounts = ("demand", "order_cost", "late_fee_per_year")
        return keys | {key: keys[key] * factor for key in amounts} | {"tiers": tiers}

    capacity = problem.capacity and problem.capacity * factor
    return problem.replace(products=list(map(grow, problem.products)), capacity=capacity)


def with_budget(problem: Problem) -> Problem:
    """The same problem with three quarters of the money that its best plan spends."""
    return problem.replace(budget=round(0.75 * solve(problem).plan.budget_used))
