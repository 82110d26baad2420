"""The individual, the evaluator, and the built-in operators with their kernels."""
