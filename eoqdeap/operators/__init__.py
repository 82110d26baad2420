"""The individual, the evaluator, and the built-in operators: a file for each slot."""
