"""A function of the estimator, compiled for one shape of state and kept on disk."""

from __future__ import annotations

import contextlib
import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.extending import intrinsic, overload, overload_method

from quat_attitude.estimation.compiler import rows
from quat_attitude.estimation.compiler.layout import Layout
from quat_attitude.estimation.compiler.linking import EntryCompiler, InnerCompiler
from quat_attitude.estimation.kalman import dense

# Those whose functions compiled code may call
_PACKAGES = ('quat_attitude.estimation.', 'quat_attitude.geometry.')
# None of them allocates or is called from Python, so both would be pure cost.
_OPTIONS = {
    '_nrt': False,
    'error_model': 'numpy',
    'no_cpython_wrapper': True,
    'no_cfunc_wrapper': True,
    'pipeline_class': InnerCompiler,
}


class Kernel:
    """A compiled `function(state, *arguments) -> int`, for states shaped like `example`.

    `version` must change whenever the source does. `on_compile` is called before a long wait.
    """

    def __init__(
        self,
        function: Callable[..., int],
        example: Any,
        version: str,
        on_compile: Callable[[], None],
    ) -> None:
        self._layout = Layout(example)
        _register_functions()
        for owner, kind in self._layout.kinds.items():
            _register_methods(owner, kind)
        self._listener = _FirstCompile(on_compile)
        record = self._layout.record

        def cast(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(record))

        # Globals, because numba cannot key its cache on closures that hold compiled objects.
        globals().update(
            _function=function, _record_at=intrinsic(lambda _, address: (record(address), cast))
        )

        def entry(address: int, arguments: tuple[Any, ...]) -> tuple[int, str]:
            # numba watches only this file for changes, but keys its cache on closures too.
            return _function(_record_at(address), *arguments), version

        self._entry = numba.njit(
            entry, nogil=True, error_model='numpy', pipeline_class=EntryCompiler
        )
        with contextlib.suppress(RuntimeError):  # raised when no folder is writable
            self._entry.enable_caching()

    @property
    def folder(self) -> str | None:
        """Where the compiled code is kept, if anywhere."""
        path: str | None = self._entry.stats.cache_path
        return path

    def __call__(self, state: Any, *arguments: Any) -> int:
        buffer = self._layout.pack(state)
        with event.install_listener('numba:compile', self._listener):
            result, _ = self._entry(buffer.ctypes.data, arguments)
        self._layout.unpack(buffer, state)
        return int(result)


class _FirstCompile(event.Listener):
    def __init__(self, callback: Callable[[], None]) -> None:
        self._callbacks = [callback]

    def on_start(self, started: Any) -> None:
        if self._callbacks and started.data['dispatcher'].py_func.__name__ == 'entry':
            self._callbacks.pop()()

    def on_end(self, _: Any) -> None:
        pass


_function: Any = None
_record_at: Any = None


def _register_functions() -> None:
    """Let compiled code call the packages' functions. Each compiles when it is first needed."""
    for name, module in list(sys.modules.items()):
        if name.startswith(_PACKAGES) and not name.startswith(f'{__package__}.'):
            for _, function in inspect.getmembers(module, inspect.isfunction):
                if function.__module__ == name:
                    body = getattr(rows, function.__name__) if module is dense else function
                    overload(function, jit_options=_OPTIONS, strict=False)(_giving(body))


def _register_methods(owner: type, kind: type) -> None:
    """Likewise for a dataclass's methods, on its kind of record."""
    for name, method in inspect.getmembers(owner, inspect.isfunction):
        if not name.startswith('__'):
            overload_method(kind, name, jit_options=_OPTIONS, strict=False)(_giving(method))


def _giving(body: Callable[..., Any]) -> Callable[..., Any]:
    return functools.wraps(body)(lambda *_, **__: body)
