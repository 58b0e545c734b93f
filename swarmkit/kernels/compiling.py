"""Shortcuts through numba's compiler, which take a good part off a first run. The code that results is as fast."""

from collections.abc import Callable
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral


class HelperCompiler(Compiler):
    """Numba would optimize a helper and make machine code of it, only to do both again inside each caller."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx = self.state.targetctx.subtarget()
        self.state.library = _CodeToInline(context.codegen(), function.__qualname__)
        # Callers look a helper up by its entry point, for which any new built-in method will do.
        context.get_executable = lambda *_: {}.update
        return super().compile_extra(function)


class _CodeToInline(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


def once_for_all_constants(dispatcher: Any) -> Any:
    """Numba would compile it anew for each constant that it is called with, such as a counter's first value."""
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: resolve(tuple(map(unliteral, given)), named)
    return dispatcher
