"""Products, problems, plans, the cost function and the generator."""
