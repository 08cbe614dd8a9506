"""numba's compiler, without the work that kernels do not need.

numba optimises each function three times and makes machine code of it, and does it all again
in every caller. Here a kernel and all its helpers are optimised once, together.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_WRAPPER = "_ZN7cpython"
"""How the name of the function that unpacks Python's arguments begins."""


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _KernelLibrary(_Library):
    def _optimize_final_module(self) -> None:
        for function in _defined(self._final_module):
            if function.name.startswith(_WRAPPER):
                # It is long, and runs only once for each slice.
                function.add_function_attribute("optnone")
                function.add_function_attribute("noinline")
            elif function.linkage.name == "linkonce_odr":
                # A private helper need not be passed the fields that it does not use.
                function.linkage = "internal"
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _HelperLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """Callers get the code as it is, and no machine code is made of it here."""
        self._shared_module = self._final_module.clone()
        for function in _defined(self._shared_module):
            function.linkage = "linkonce_odr"
        for function in _defined(self._final_module):
            function.linkage = "available_externally"


class Pipeline(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._arguments = arguments

    def compile_extra(self, function: Any) -> Any:
        """A numba whose private parts have changed compiles in its own way, which takes longer."""
        try:
            return super().compile_extra(function)
        except Exception:
            return Compiler(*self._arguments).compile_extra(function)

    def define_pipelines(self) -> Any:
        state = self.state
        library = _HelperLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
