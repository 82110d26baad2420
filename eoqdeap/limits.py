"""The largest inputs that eoqdeap accepts. docs/limits.md lists them for users."""

FILE_BYTES = 32 * 2**20
TABLE_BYTES = 128 * 2**20
UNPACKED_BYTES = 768 * 2**20
ROWS = 1_048_576
COLUMNS = 1_000
CELLS = 20_000_000
NESTING = 20
NAME_LENGTH = 200
PROSE_LENGTH = 5_000  # of an algorithm's description, or its reference

PRODUCTS = 100_000
TIERS = 50
REVIEW_DAYS = 3_650
INTERVALS = 12  # among which a plan chooses, for one supplier
LARGEST_NUMBER = 1e15
SMALLEST_NUMBER = 1e-9
ORDER = 10**12
POISSON_MEAN = 10**6  # units in a lead time; a costing sums some ten times its root in terms
GROWTH = 50  # |inflation| x years; keeps every cost finite

COSTS = 32  # of the user's own
LIMITS = 32  # with capacity and budget
OBJECTIVES = 5
FRONT_POINTS = 2_000
DECISIONS = 32  # that a whole model names
DECISION_VALUES = 1_000  # in one decision's list
GENES = 1_000_000  # the numbers in one of its plans
DEFINITIONS = 100
MODEL_NODES = 5_000  # its operations and numbers, counting once what formulas share
MODEL_VALUES = 30_000_000  # those, times the products
FORMULA_LENGTH = 2_000
EXPANDED_STEPS = 5_000  # of one formula of the built-in model, with its definitions written out
FORMULA_DEPTH = 50
FORMULA_STEPS = 400  # in all formulas together, counting once what they share
FORMULA_NUMBERS = 100
FORMULA_VALUE = 1e50  # anything larger counts as not finite

POPULATION = 100_000
POPULATION_GENES = 40_000_000  # population x the numbers in a plan
CMA_GENES = 2_000  # its matrix has an entry for each pair of them
MOVES = 100_000_000  # in one call of a built-in local search
ALGORITHMS = 1_000
PROBLEMS = 10_000
STUDY_PRODUCTS = 1_000_000
DRAWS = 100  # of one generated problem, until it has a feasible plan
JOBS = 1_000_000
WORKERS = 512
SWEEP_POINTS = 1_000
