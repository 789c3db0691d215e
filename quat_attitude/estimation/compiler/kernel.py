"""A function of the estimator, compiled for one shape of state and kept on disk."""

from __future__ import annotations

import contextlib
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.extending import intrinsic, overload

from quat_attitude import estimation, geometry
from quat_attitude.estimation import dense
from quat_attitude.estimation.compiler import rows
from quat_attitude.estimation.compiler.layout import Layout

_PER_SAMPLE = ('core', 'integration', 'screening', 'slew', 'stamps')  # modules that are inlined
_PACKAGES = (estimation, geometry)  # whose functions compiled code may call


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
        _register_functions()
        self._layout = Layout(example)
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

        self._entry = numba.njit(entry, nogil=True, error_model='numpy')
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
    prefixes = tuple(package.__name__ + '.' for package in _PACKAGES)
    for name, module in list(sys.modules.items()):
        if name.startswith(prefixes) and not name.startswith(f'{__package__}.'):
            for _, function in inspect.getmembers(module, inspect.isfunction):
                if function.__module__ == name:
                    _register(
                        function, getattr(rows, function.__name__) if module is dense else function
                    )


def _register(function: Callable[..., Any], body: Callable[..., Any]) -> None:
    # None of them allocates or is called from Python, so both would be pure cost.
    options = {
        '_nrt': False,
        'error_model': 'numpy',
        'no_cpython_wrapper': True,
        'no_cfunc_wrapper': True,
    }
    options['forceinline'] = function.__module__.rpartition('.')[2] in _PER_SAMPLE
    overload(function, jit_options=options, strict=False)(lambda *_, **__: body)
