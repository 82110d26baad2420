"""The costs and limits that users write: text, to steps, to a program that kernels run."""
