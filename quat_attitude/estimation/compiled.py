"""When a batch runs compiled: as soon as that is quicker, counting the work of earlier calls.

Importing numba and loading the compiled code from disk takes about a second, and compiling it about
40 s. Each is paid for only when plain Python would take about as long.
"""

from __future__ import annotations

import functools
import hashlib
import importlib.util
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from quat_attitude import geometry
from quat_attitude.estimation.compiler import notes
from quat_attitude.estimation.compiler.store import Store
from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.settings import FilterSettings, derive

if TYPE_CHECKING:
    from quat_attitude.estimation.compiler.kernel import Kernel

# Samples in this process so far ...
LOAD_FROM = 15_000  # ... from which compiled code that is on disk is loaded
COMPILE_FROM = 300_000  # ... and from which it is made
MIN_ROWS = 20  # a shorter call does not repay copying the state
_MAX_CAUSE = 200  # characters of numba's error that are shown


def _hash_source() -> str:
    digest = hashlib.sha256()
    for folder in (Path(__file__).parent, Path(geometry.__file__).parent):
        for path in sorted(filter(Path.is_file, folder.rglob('*.py'))):
            digest.update(path.read_bytes())
    return digest.hexdigest()


# Taken on import: by the first long batch, the files may no longer be what this process runs.
_VERSION = _hash_source()


class Accelerator:
    """Gives a function of the estimator's state in compiled form, when that is worth while.

    `arguments` follow the state in a first call, which compiles it for their types.
    """

    def __init__(self, function: Callable[..., int], *arguments: object) -> None:
        self._function, self._arguments = function, arguments
        self._samples = 0
        self._wanted = False  # stays true, once the wait for the kernel has been accepted

    def choose(self, rows: int) -> Kernel | None:
        """Count a call's rows, and return the compiled function if they should use it."""
        self._samples += rows
        worth_it = self._wanted or self._samples >= COMPILE_FROM
        worth_it = worth_it or (self._samples >= LOAD_FROM and self._was_compiled())
        return self.kernel if worth_it and rows >= MIN_ROWS else None

    @functools.cached_property
    def kernel(self) -> Kernel | None:
        """The function, loaded or compiled now; None without a numba that can do that."""
        self._wanted = True
        with _or_plain_python():
            if self._kernel:
                self._kernel(_example(), *self._arguments)
            return self._kernel
        return None

    def _was_compiled(self) -> bool:
        return Store(_VERSION).has_code() and self._suits_this_machine

    @functools.cached_property
    def _suits_this_machine(self) -> bool:
        return self._kernel is not None and self._kernel.cache.was_compiled()

    @functools.cached_property
    def _kernel(self) -> Kernel | None:
        with _or_plain_python():
            if importlib.util.find_spec('numba'):
                from quat_attitude.estimation.compiler.kernel import Kernel

                return Kernel(self._function, _example(), _VERSION, notes.announce)
        return None


def _example() -> Estimator:
    return Estimator(derive(FilterSettings()))


@contextmanager
def _or_plain_python() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # noqa: BLE001 (a numba that does not suit fails in any way)
        cause = str(error).strip().partition('\n')[0][:_MAX_CAUSE]
        notes.warn(
            f'This numba cannot compile the estimator ({type(error).__name__}: {cause}), so it '
            'runs as slow, plain Python; upgrade numba to 0.59 or later.'
        )
