"""A whole model, laid out for its kernels."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.formulas import grammar as g
from eoqdeap.errors import InputError
from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.text import quote
from eoqdeap.whole import kernels as k
from eoqdeap.whole.checks import formula_faults, results_named
from eoqdeap.whole.domains import decisions_of
from eoqdeap.whole.function import Function
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.program import Program

Value = TypeVar("Value")

STEPPING, MOST_STAIRS = (g.CEIL, g.FLOOR, g.BELOW, g.AT_MOST), 16


class Machine:
    """Works out all formulas for one plan after another.

    Only a call shows what a model's function returns, so its code is laid out by `start`.
    """

    code: k.Code
    stairs: list[int]  # the nodes that round or compare a function of sums

    def __init__(self, model: ModelKeys) -> None:
        self.model = model
        self._named = results_named(model)
        self.program = Program(model, dict.fromkeys(self._named, False))
        self.decisions = decisions_of(self.program)
        self.function = Function(model, self.decisions) if model.function else None
        self.before_call: Callable[[], object] | None = None
        self.results: dict[str, Floats] = {}  # of the function's last call
        self.calls, self._called_at, self._is_ruled_out = 0, np.empty(0), False
        self._error: BaseException | None = None
        self._lock = threading.RLock()

    def rules_out(self, genes: Genes) -> bool:
        """Whether the function returns an infinity for this plan. Its `results` are kept."""
        if self.function and not np.array_equal(genes, self._called_at):
            self.results, self._called_at = self.function(genes), genes.copy()
            self.calls += 1
            self._is_ruled_out = any(np.isinf(numbers).any() for numbers in self.results.values())
            if self._is_ruled_out:  # and then it need return nothing else
                self.results = dict.fromkeys(self._named, np.array(np.inf)) | self.results
        return self._is_ruled_out

    def start(self, genes: Genes) -> None:
        """Lay out the code, and run it for a first plan."""
        if self.function:
            self.rules_out(genes)
            if faults := list(formula_faults(self.model, self.results)):
                raise InputError.listing(None, faults)
            widths = {name: bool(numbers.ndim) for name, numbers in self.results.items()}
            # One infinity may stand for a list, which is the safer guess if the formulas allow it.
            open_ended = {name: True for name, its in self.results.items() if np.isinf(its).all()}
            self.program = Program(self.model, widths | open_ended)
            if open_ended and (any(self.program.faults()) or not self.model.products):
                self.program = Program(self.model, widths)
            if faults := list(self.program.faults()):
                raise InputError.listing(None, faults)
        self.code, self.stairs = _code_of(self.program)
        self._connect()
        self.run(genes)

    def run(self, genes: Genes) -> None:
        self.through(k.run_plan, self.code, genes)

    @property
    def has_values(self) -> bool:
        """Whether every formula had one in the last run."""
        registers, nodes = self.code.registers, self.code.checks["node"]
        values = np.append(registers[nodes, 0], registers[nodes[self.code.checks["each"]]])
        return bool((abs(values) <= FORMULA_VALUE).all())

    def through(self, kernel: Callable[..., Value], *arguments: Any) -> Value:
        """Call a kernel that may call the function, and raise what that raised."""
        if self.function is None:
            return kernel(*arguments)
        with self._lock:
            value = kernel(*arguments)
            error, failed = self._error, self.code.facts["failed"].item()
            self._error, self.code.facts["failed"] = None, False
        if failed:
            raise error or KeyboardInterrupt  # Ctrl-C can strike before the callback's `try`
        return value

    def _connect(self) -> None:
        if self.function:
            self._callback = ctypes.CFUNCTYPE(None)(self._call_function)
            self.code.facts["callback"] = ctypes.cast(self._callback, ctypes.c_void_p).value

    def _call_function(self) -> None:
        """Compiled code cannot pass an exception on, so it is kept for `through`."""
        try:
            if self.before_call:
                self.before_call()
            self._fill_results()
            self.code.facts["failed"] = False
        except BaseException as error:
            self._error = error

    def _fill_results(self) -> None:
        assert self.function
        registers, inputs, decided = self.code.registers, self.program.inputs, len(self.decisions)
        rows = enumerate(self.decisions.values())
        genes = np.concatenate([registers[row, : len(its.low)] for row, its in rows])
        self.rules_out(genes)
        for node, name in enumerate(inputs[decided:], decided):
            numbers, fault = self.results.get(name, np.array(np.nan)), ""
            if name in self._named and name not in self.results:
                fault = f"did not return {quote(name)}"
            elif numbers.ndim and node not in self.program.per_product:
                fault = f"returned a list for {quote(name)}, which at first was one number"
            if fault:
                raise self.function.failure(fault, genes)
            registers[node] = numbers

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_callback": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())
        self._connect()


def _code_of(program: Program) -> tuple[k.Code, list[int]]:
    nodes, each, layout = program.nodes, program.per_product, program.model.layout
    limits = [
        (
            *(limit.used, limit.limit)[:: 1 if limit.sense == "<=" else -1],
            program.holds_for_each(limit),
        )
        for limit in program.limits
    ]
    spread = {
        a
        for n, node in enumerate(nodes)
        if n in each or node.operation == g.SUM
        for a in node.arguments
    }
    spread |= {side for *sides, for_each in limits if for_each for side in sides}

    def stage(node: int) -> int:
        """See `FACTS`."""
        return (
            int(node in each)
            if node not in program.after_sum
            else 2 + (nodes[node].operation != g.SUM)
        )

    def width(node: int) -> int:
        return k.EACH if node in each else k.SPREAD if node in spread else k.SINGLE

    order = sorted(sorted(program.varying)[len(program.inputs) :], key=stage)
    steps = [(nodes[n].operation, n, *(nodes[n].arguments * 3)[:3], width(n)) for n in order]
    facts = np.zeros(1, k.FACTS)
    for first, name in enumerate(("own_from", "sums_from", "rest_from"), 1):
        facts[name] = sum(stage(node) < first for node in order)
    facts["size"], facts["rows"], facts["shared"] = (
        layout.size,
        len(layout.each),
        len(layout.shared),
    )
    facts["objectives"] = count = layout.objectives
    facts["nodes"][0, :count] = program.objectives
    facts["signs"][0, :count] = [objective.sign for objective in program.model.objectives]
    facts["aim"][0, 0] = 1
    facts["is_separable"] = not (program.model.function or program.after_sum & spread)
    stepping = (n for n in sorted(program.after_sum) if nodes[n].operation in STEPPING)
    stairs = list(stepping)[:MOST_STAIRS] if facts["is_separable"] else []
    registers = np.zeros((len(nodes) + k.STAIR_REGISTERS * len(stairs), program.width))
    for node, values in program.constants.items():
        registers[node] = values
    checked = {node for its, sides in program.sides.items() if not its.key for node in sides}
    checks = np.array([(node, node in each) for node in checked], k.CHECK)
    scales = np.ones((len(limits), program.width))
    sides = np.array(limits, k.LIMIT)
    return k.Code(facts, np.array(steps, k.STEP), checks, sides, scales, registers), stairs
