"""How large a model's cost and limits are, so that a search can treat all models alike.

A size is that of the terms that are added up. So `a - b <= 0` is as large as `a <= b`.
"""

from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas import grammar as g
from eoqdeap.whole.machine import Machine


class Term(NamedTuple):
    node: int
    is_summed: bool


class Sizes:
    def __init__(self, machine: Machine) -> None:
        self._program, self._registers = machine.program, machine.code.registers
        program, varying = machine.program, machine.program.varying
        self._aim = machine.code.facts["aim"][0, : len(program.objectives)]
        self._of_objectives = [
            [term for term in self._terms(node) if term.node in varying]
            for node in program.objectives
        ]
        self._of_limits = [self._terms(its.used) + self._terms(its.limit) for its in program.limits]
        # Of each limit for each product: its amount, or else its largest fixed term, or else 0.
        self.fixed = np.zeros(machine.code.scales.shape)
        for row, limit in enumerate(program.limits):
            amount = self._largest([Term(limit.limit, False)] * (limit.limit not in varying))
            terms = [term for term in self._of_limits[row] if term.node not in varying]
            self.fixed[row] = np.where(amount, amount, self._largest(terms))

    def of_cost(self) -> float:
        """In the machine's last run. No constant in the objective changes it."""
        return float(self._aim @ [self._largest(terms)[0] for terms in self._of_objectives])

    def of_limits(self, otherwise: Floats) -> Floats:
        """Where they have no fixed size, as in the machine's last run."""
        last = np.reshape(list(map(self._largest, self._of_limits)), self.fixed.shape)
        return np.where(self.fixed, self.fixed, np.where(last, last, otherwise))

    def _largest(self, terms: list[Term]) -> Floats:
        largest = np.zeros(self._program.width)
        for node, is_summed in terms:
            sizes = abs(self._registers[node, : None if node in self._program.per_product else 1])
            with np.errstate(over="ignore"):
                largest = np.fmax(largest, sizes.mean() * len(largest) if is_summed else sizes)
        return np.where(largest < 1e50, largest, 0.0)

    def _terms(self, node: int) -> list[Term]:
        waiting, seen, terms = [Term(node, False)], set(), []
        while waiting:
            operation, arguments, *_ = self._program.nodes[(term := waiting.pop()).node]
            if term in seen:
                continue
            seen.add(term)
            if operation in (g.ADD, g.SUBTRACT, g.NEGATE, g.SUM):
                waiting += [Term(part, term.is_summed or operation == g.SUM) for part in arguments]
            else:
                terms.append(term)
        return terms
