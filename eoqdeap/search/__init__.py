"""From an algorithm's config to a DEAP toolbox, the generational loop and a result."""
