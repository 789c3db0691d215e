"""Optimise the estimator once, as a whole.

numba optimises each function together with all that it calls, and makes machine code of each. For
hundreds of small functions that is most of the wait. Here they are only translated, and each is
linked once into the entry point's module. LLVM then inlines whatever has one caller, so
no list of the per-sample path's functions is needed.

This overrides private hooks of numba's. Where one is gone, compiling is only slower.
"""

from typing import Any

from numba.core import codegen, compiler


class _Translation(codegen.JITCodeLibrary):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.callees: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        self.callees.append(library)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in getattr(library, 'callees', ()):
        if callee not in found:
            _callees_first(callee, found)
    found[library] = None
    return found


class _Program(codegen.JITCodeLibrary):
    def add_linking_library(self, library: Any) -> None:
        # Callers go first, as the linker drops a function that nothing has asked for yet.
        for needed in reversed(_callees_first(library, {})):
            super().add_linking_library(needed)

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == 'linkonce_odr':
                function.linkage = 'internal'
        super()._optimize_final_module()


class InnerCompiler(compiler.Compiler):
    """For a function that only compiled code calls."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Translation(state.targetctx.codegen(), state.func_id.func_qualname)
        # numba files a function under its entry point, which must be a built-in of its own.
        state.targetctx = state.targetctx.subtarget(get_executable=lambda *_: [].append)
        return super().define_pipelines()


class EntryCompiler(compiler.Compiler):
    """For the one that Python calls."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Program(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
