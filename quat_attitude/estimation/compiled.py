"""Run the estimator's own source through numba.

A state dataclass is copied into one flat buffer, which compiled code sees as a record with the
same attribute names. Importing this module imports numba, so only long batches do.
"""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.extending import intrinsic, models, register_jitable, register_model

from quat_attitude import estimation, geometry

_PACKAGES = (estimation, geometry)  # whose functions compiled code may call
_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}


class _Record(types.Record):
    """A record whose fields may be tuples, which numpy's own records cannot describe."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype((np.void, self.size))


register_model(_Record)(models.RecordModel)


class Kernel:
    """A compiled `function(state, *arguments) -> int`, for states shaped like `example`."""

    def __init__(self, function: Callable[..., int], example: Any) -> None:
        _register_functions()
        self._dtype, record = _layout(example)

        def cast(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(record))

        # Globals, because numba cannot key its cache on closures that hold compiled objects.
        globals().update(
            _function=function, _record_at=intrinsic(lambda _, address: (record(address), cast))
        )
        sources = _hash_sources()

        def entry(address: int, arguments: tuple[Any, ...]) -> tuple[int, str]:
            # numba watches only this file for changes, but keys its cache on closures too.
            return _function(_record_at(address), *arguments), sources

        self._entry = numba.njit(entry, nogil=True, error_model='numpy')
        with contextlib.suppress(RuntimeError):  # raised when no folder is writable
            self._entry.enable_caching()

    def __call__(self, state: Any, *arguments: Any) -> int:
        buffer = np.array([_flatten(state)], dtype=self._dtype)
        result, _ = self._entry(buffer.ctypes.data, arguments)
        _restore(state, buffer[0])
        return int(result)


_function: Any = None
_record_at: Any = None


def _register_functions() -> None:
    """Let compiled code call the packages' functions. Each compiles when it is first needed."""
    prefixes = tuple(package.__name__ + '.' for package in _PACKAGES)
    for name, module in list(sys.modules.items()):
        if name.startswith(prefixes):
            for _, function in inspect.getmembers(module, inspect.isfunction):
                if function.__module__ == name:
                    # None of them allocates, so reference counting would be pure cost.
                    register_jitable(_nrt=False, error_model='numpy')(function)


def _hash_sources() -> str:
    digest = hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted(Path(inspect.getfile(package)).parent.rglob('*.py')):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _layout(value: Any) -> tuple[np.dtype[Any], Any]:
    """Return how numpy and how numba see a value in the buffer."""
    if isinstance(value, tuple):
        return np.dtype((np.float64, len(value))), types.UniTuple(types.float64, len(value))
    if isinstance(value, list):
        shape = np.shape(value)
        return np.dtype((np.float64, shape)), types.NestedArray(types.float64, shape)
    if not dataclasses.is_dataclass(value):
        return np.dtype(type(value)), _SCALARS[type(value)]
    parts = {name: _layout(getattr(value, name)) for name in _names(value)}
    dtype = np.dtype([(name, part[0]) for name, part in parts.items()], align=True)
    offsets: Any = dtype.fields
    members = [(name, {'type': parts[name][1], 'offset': offsets[name][1]}) for name in parts]
    return dtype, _Record(members, dtype.itemsize, aligned=True)


def _names(state: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(state)]


def _flatten(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return tuple(_flatten(getattr(value, name)) for name in _names(value))
    return value


def _restore(state: Any, record: Any) -> None:
    for name in _names(state):
        old = getattr(state, name)
        if dataclasses.is_dataclass(old):
            _restore(old, record[name])
        else:
            setattr(state, name, type(old)(record[name].tolist()))
