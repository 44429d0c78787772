"""Numba's compiler, without the work that our loops do not need.

For every function, Numba builds a wrapper for Python, optimises both, and makes machine code. It
then does the last two again in each caller. Here a loop that another calls is optimised and made
into machine code only as part of that caller, and the wrappers are not optimised.

This reaches into Numba, so only the releases that it was tested with use it.
"""

from functools import cache
from typing import Any

import numba
from llvmlite.binding import create_new_function_pass_manager
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher, cpu_target

_TESTED_RELEASES = {(0, 68)}


def is_tested_release() -> bool:
    return numba.version_info.short in _TESTED_RELEASES


def outer_loop(function: Any, options: dict[str, Any]) -> Any:
    """The form of a loop that Python calls."""
    if not is_tested_release():
        return numba.njit(**options)(function)
    return numba.njit(pipeline_class=_Compiler, **options)(function)


def inner_loop(function: Any, options: dict[str, Any]) -> Any:
    """The form of a loop that other loops call. It is cached as a part of them."""
    if not is_tested_release():
        return numba.njit(**options)(function)
    options = options | {"nopython": True, "boundscheck": None}  # as `njit` adds them
    return _InnerLoop(function, targetoptions=options, pipeline_class=_InnerCompiler)


class _Library(JITCodeLibrary):
    def add_ir_module(self, ir_module: Any) -> None:
        if ir_module.name == "wrapper":
            for function in ir_module.functions:
                if not function.is_declaration and function.name.startswith("_ZN7cpython"):
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, module: Any) -> None:
        """Only enough to drop needless reference counts. The whole module is optimised later."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration and module.name != "wrapper":
                passes = create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_simplify_cfg_pass()
                passes.add_instruction_combine_pass()
                passes.add_refprune_pass()
                passes.run(function, self._codegen._pass_builder())


class _InnerLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """Left to the caller."""

    def _finalize_final_module(self) -> None:
        """Without machine code."""
        self._finalized = True


@cache
def _size_of(kind: Any) -> int:
    """Numba parses a new module each time that it needs the size of a type."""
    return int(cpu_target.target_context.get_abi_sizeof(kind))


class _Compiler(Compiler):
    _library_class = _Library

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self._library_class(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.targetctx.get_abi_sizeof = _size_of
        return super().define_pipelines()


class _InnerCompiler(_Compiler):
    _library_class = _InnerLibrary

    def define_pipelines(self) -> Any:
        # Given as options, these would make Numba compile `min`, `np.empty` and the like again.
        self.state.flags.no_cpython_wrapper = self.state.flags.no_compile = True
        return super().define_pipelines()


class _InnerLoop(CPUDispatcher):
    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """Numba would compile one more variant for each constant that is passed."""
        return super().get_call_template(tuple(map(numba.types.unliteral, arguments)), named)

    def add_overload(self, result: Any) -> None:
        """Callers look a variant up by its entry point. It has none, so its library stands in."""
        self.targetctx.insert_user_function(result.library, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=result.library)
