def ladders(problem):
    """Each product's (min_qty, price) pairs, by name. A first break of 1 is none."""
    return {
        p.name: [(0 if t.min_qty == 1 else t.min_qty, t.price) for t in p.tiers]
        for p in problem.products
    }


def figures(problem):
    """Each product's name, demand and first price."""
    return [(p.name, round(p.demand, 6), p.tiers[0].price) for p in problem.products]
