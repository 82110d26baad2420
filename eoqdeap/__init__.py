"""Proven optima and pluggable metaheuristics for the multi-product EOQ problem."""
