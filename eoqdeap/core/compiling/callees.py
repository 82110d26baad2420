"""Kernels as other kernels call them.

A caller copies its callee's LLVM code into its own, and optimises the whole. Numba would first
optimise each callee and make machine code of it, which is never run.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


def callee(function: Any, **options: Any) -> Any:
    made = numba.njit(function, **options, no_cpython_wrapper=True, pipeline_class=_Compiler)
    made.__class__ = _Dispatcher
    return made


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile the function anew for each constant that it is passed."""
        return super().get_call_template(list(map(numba.types.unliteral, arguments)), keywords)

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled  # Python never calls it


class _Compiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = library = _Library(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        # Callers look a function up by its entry point, for which any object serves.
        compiled = super().compile_extra(function)._replace(entry_point=library)
        state.targetctx.insert_user_function(library, compiled.fndesc, [library])
        return compiled


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
