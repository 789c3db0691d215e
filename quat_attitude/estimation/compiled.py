"""When a batch runs compiled: as soon as that is quicker, counting the work of earlier calls.

Importing numba and loading the compiled code from disk takes about a second, and compiling it about
40 s. Each is paid for only when plain Python would take about as long.
"""

from __future__ import annotations

import functools
import hashlib
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from quat_attitude import geometry
from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.settings import FilterSettings, derive

# Samples in this process so far ...
LOAD_FROM = 15_000  # ... from which compiled code that is on disk is loaded
COMPILE_FROM = 300_000  # ... and from which it is made
MIN_ROWS = 20  # a shorter call does not repay copying the state

_log = logging.getLogger('quat_attitude')


class Accelerator:
    """Gives a function of the estimator's state in compiled form, when that is worth while."""

    def __init__(self, function: Callable[..., int]) -> None:
        self._function = function
        self._samples = 0

    def choose(self, rows: int) -> Callable[..., int] | None:
        """Count a call's rows, and return the compiled function if they should use it."""
        self._samples += rows
        loaded = 'kernel' in vars(self)
        worth_it = loaded or self._samples >= COMPILE_FROM
        worth_it = worth_it or (self._samples >= LOAD_FROM and _marker().exists())
        return self.kernel if worth_it and rows >= MIN_ROWS else None

    @functools.cached_property
    def kernel(self) -> Callable[..., int] | None:
        """The compiled function, which loads or compiles at its first call; None without numba."""
        try:
            from quat_attitude.estimation.compiler.kernel import Kernel
        except ImportError:  # numba is missing, or does not suit this numpy
            return None
        example = Estimator(derive(FilterSettings()))
        kernel = Kernel(self._function, example, _version(), _announce)

        def call(*arguments: Any) -> int:
            result = kernel(*arguments)
            if kernel.folder:
                _mark()
            return result

        return call


def _announce() -> None:
    _log.info('Compiling the estimator, which takes about 40 s and is kept for later runs ...')


@functools.cache
def _version() -> str:
    digest = hashlib.sha256()
    for folder in (Path(__file__).parent, Path(geometry.__file__).parent):
        for path in sorted(folder.rglob('*.py')):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _marker() -> Path:
    """Return the file which shows, without importing numba, that compiled code is on disk."""
    key = (_version(), __file__, sys.prefix, os.environ.get('NUMBA_CACHE_DIR'))
    home = os.environ.get('XDG_CACHE_HOME') or os.path.expanduser('~/.cache')
    folder = Path(os.environ.get('NUMBA_CACHE_DIR') or home, 'quat_attitude')
    return folder / f'compiled-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}'


@functools.cache
def _mark() -> None:
    try:
        _marker().parent.mkdir(parents=True, exist_ok=True)
        _marker().touch()
    except OSError:
        _log.debug('Cannot write %s, so only long batches will run compiled', _marker())
