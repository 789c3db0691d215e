"""The store, as the cache of a function that numba compiles.

Nothing that goes wrong here ends a run: code that cannot be loaded is compiled, and code that
cannot be kept is still used.
"""

from __future__ import annotations

import pickle
import sys
from typing import Any

import llvmlite  # type: ignore[import-untyped, import-not-found, unused-ignore]
import numba
import numpy as np
from numba.core import caching, compiler, registry, serialize

from quat_attitude.estimation.compiler import notes
from quat_attitude.estimation.compiler.store import DamagedError, Store


class Cache(caching.NullCache):
    """Holds one function, called `name`, for one set of argument types."""

    def __init__(self, version: str, name: str) -> None:
        processor = registry.cpu_target.target_context.codegen().magic_tuple()
        tools = (sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__)
        self._store, self._target = Store(version), repr((name, processor, tools))
        self.kept = False  # whether the code in use is on disk

    def was_compiled(self) -> bool:
        """Return whether the code is on disk, or is damaged and can be replaced."""
        try:
            if self._store.read(self._target) is not None:
                return True
            reason = 'The compiled code on disk is for another processor, Python, numpy or numba'
        except DamagedError as error:
            if self.discard():
                notes.warn(f'{error}, so the estimator is compiled again.')
                return True
            reason = f'{error} and cannot be replaced'
        notes.warn(f'{reason}, so short recordings run as slow, plain Python; {notes.CURE}.')
        return False

    def discard(self) -> bool:
        """Remove the code from the disk, and return whether that was possible."""
        self.kept = False
        return self._store.discard(self._target)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Give numba the compiled function, or None to have it compile."""
        context.refresh()
        try:
            if (code := self._store.read(self._target)) is None:
                return None
            types, parts = pickle.loads(code)
            if types != str(signature):
                return None
            result = compiler.CompileResult._rebuild(context, *parts)
        except Exception as error:  # noqa: BLE001 (unpickling may raise anything)
            notes.warn(f'The compiled code cannot be loaded, so it is compiled again: {error}.')
            return None
        self.kept = True
        return result

    def save_overload(self, signature: Any, result: Any) -> None:
        """Take the function that numba has compiled."""
        if result.library.has_dynamic_globals:  # addresses, which hold in this process only
            return
        try:
            self._store.write(self._target, serialize.dumps((str(signature), result._reduce())))
            self.kept = True
        except OSError as error:
            notes.warn(
                f'The compiled code cannot be kept in {error.filename} ({error.strerror}), so '
                f'later runs will be slow too; {notes.CURE}.'
            )
