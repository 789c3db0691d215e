"""A function of the estimator, compiled for one shape of state and kept on disk."""

from __future__ import annotations

import functools
import hashlib
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.extending import intrinsic, overload, overload_method

from quat_attitude.estimation.compiler import notes, rows
from quat_attitude.estimation.compiler.cache import Cache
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
_STAMP_SIZE = 7  # bytes of the version's hash, which so fits a signed 64-bit integer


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
        name = f'{function.__module__}.{function.__qualname__}({self._layout.record.name})'
        digest = hashlib.sha256(f'{version} {name}'.encode()).digest()
        self._function, self._stamp = function, int.from_bytes(digest[:_STAMP_SIZE], 'big')
        self.cache = Cache(version, name)
        self._entry = self._new_entry()
        self._entry._cache = self.cache

    def __call__(self, state: Any, *arguments: Any) -> int:
        buffer = self._layout.pack(state)
        with event.install_listener('numba:compile', self._listener):
            result, stamp = self._entry(self._stamp, buffer.ctypes.data, arguments)
            if stamp != self._stamp:
                notes.warn('The compiled code is of another source, so it is compiled again.')
                self.cache.discard()
                self._entry = self._new_entry()
                result, _ = self._entry(self._stamp, buffer.ctypes.data, arguments)
        self._layout.unpack(buffer, state)
        return int(result)

    def _new_entry(self) -> Any:
        """Return what Python calls. Its machine code touches nothing unless the stamp is its own.

        It returns only numbers. To make any other result runs Python code, in which a pending
        Ctrl-C would be raised where numba does not look for it, and become a SystemError.
        """
        function, record, stamp = self._function, self._layout.record, self._stamp

        def cast(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(record))

        record_at = intrinsic(lambda _, address: (record(address), cast))

        def entry(expected: int, address: int, arguments: tuple[Any, ...]) -> tuple[int, int]:
            if expected != stamp:
                return 0, stamp
            return function(record_at(address), *arguments), stamp

        entry.__qualname__ = f'entry_{stamp}'  # machine code is looked up by name
        return numba.njit(entry, nogil=True, error_model='numpy', pipeline_class=EntryCompiler)


class _FirstCompile(event.Listener):
    def __init__(self, callback: Callable[[], None]) -> None:
        self._callbacks = [callback]

    def on_start(self, started: Any) -> None:
        if self._callbacks and started.data['dispatcher'].py_func.__name__ == 'entry':
            self._callbacks.pop()()

    def on_end(self, _: Any) -> None:
        pass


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
