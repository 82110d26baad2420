"""The lower bound and the proven optimum. docs/exact-method.md explains the method."""
