"""A state's dataclasses as one flat buffer, which compiled code sees as a record."""

from __future__ import annotations

import dataclasses
import hashlib
import struct
from collections.abc import Callable
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
from numba.core import types
from numba.extending import models, register_model
from numpy.typing import NDArray

_Getter = Callable[[Any], Any]  # from the state to a part of it
_CACHE_LINE = 64  # bytes; a row that starts on one loads twice as fast
_SCALARS = {bool: (types.boolean, '?7x'), int: (types.int64, 'q'), float: (types.float64, 'd')}


class _Record(types.Record):
    """A record whose fields may be tuples, which numpy's own records cannot describe."""

    def __init__(self, members: list[Any], size: int) -> None:
        super().__init__(members, size, aligned=True)
        # The usual name spells out every field, and numba copies it into each instruction's text.
        spelled = vars(self)['name']
        self.name: str = f'{type(self).__name__}.{hashlib.sha256(spelled.encode()).hexdigest()[:8]}'

    def __bool__(self) -> bool:
        return True  # even without fields

    def __repr__(self) -> str:
        return self.name

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype((np.void, self.size))


class Layout:
    """Where each field of states shaped like `example` lies."""

    def __init__(self, example: Any) -> None:
        self._size = 0  # bytes so far
        self._format = '='  # of all but the numpy arrays
        self._fields: list[tuple[Any, str, Any, int]] = []  # owner's getter, name, type, length
        self._arrays: list[tuple[Any, slice]] = []  # getter, place among the buffer's floats
        self.kinds: dict[type, type[_Record]] = {}  # each dataclass's own kind of record
        self.record = self._add_record(example, lambda state: state)
        self._struct = struct.Struct(self._format)

    def pack(self, state: Any) -> NDArray[np.float64]:
        """Return a new buffer that holds a state."""
        space = np.empty((self._size + _CACHE_LINE) // 8)
        buffer = space[-space.ctypes.data % _CACHE_LINE // 8 :]
        values: list[Any] = []
        for owner, name, _, length in self._fields:
            value = getattr(owner(state), name)
            values += value if length else (value,)
        self._struct.pack_into(buffer.data, 0, *values)
        for array, place in self._arrays:
            buffer[place] = array(state).ravel()
        return buffer

    def unpack(self, buffer: NDArray[np.float64], state: Any) -> None:
        """Make a state what a buffer holds."""
        values, at = self._struct.unpack_from(buffer.data), 0
        for owner, name, kind, length in self._fields:
            setattr(owner(state), name, kind(values[at : at + length]) if length else values[at])
            at += length or 1
        for array, place in self._arrays:
            array(state).ravel()[:] = buffer[place]

    def _add_record(self, value: Any, getter: _Getter) -> _Record:
        start, members = self._size, []
        for field in dataclasses.fields(value):
            part = getattr(value, field.name)
            if not isinstance(part, (bool, int, float, tuple)):
                self._skip(-self._size % _CACHE_LINE)
            offset = self._size - start
            members.append(
                (field.name, {'type': self._add(part, getter, field.name), 'offset': offset})
            )
        self._skip(-self._size % _CACHE_LINE)  # so that those of a list are all of one size
        owner = type(value)
        if owner not in self.kinds:
            self.kinds[owner] = type(owner.__name__, (_Record,), {})
            register_model(self.kinds[owner])(models.RecordModel)
        return self.kinds[owner](members, self._size - start)

    def _add(self, value: Any, owner: _Getter, name: str) -> Any:
        getter = _then(owner, attrgetter(name))
        if dataclasses.is_dataclass(value):
            return self._add_record(value, getter)
        if isinstance(value, np.ndarray):
            place = slice(self._size // 8, self._size // 8 + value.size)
            self._arrays.append((getter, place))
            self._skip(value.nbytes)
            return types.NestedArray(types.float64, value.shape)
        length = len(value) if isinstance(value, (tuple, list)) else 0
        if length and dataclasses.is_dataclass(value[0]):
            kinds = [
                self._add_record(value[i], _then(getter, itemgetter(i))) for i in range(length)
            ]
            return types.NestedArray(kinds[0], (length,))
        self._fields.append((owner, name, type(value), length))
        self._size += 8 * (length or 1)
        kind, code = _SCALARS[type(value[0] if length else value)]
        self._format += code * (length or 1)
        if isinstance(value, list):
            return types.NestedArray(kind, (length,))
        return types.UniTuple(kind, length) if length else kind

    def _skip(self, count: int) -> None:
        self._size += count
        self._format += f'{count}x'


def _then(first: _Getter, second: _Getter) -> _Getter:
    return lambda state: second(first(state))
