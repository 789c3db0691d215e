"""What the user is told about compiling."""

import logging

CURE = 'set NUMBA_CACHE_DIR to a writable folder with room, and run quat-attitude compile'

_log = logging.getLogger('quat_attitude')


def announce() -> None:
    """Say that a long wait begins."""
    _log.info('Compiling the estimator, which takes about 40 s ...')


def warn(text: str) -> None:
    """Say why a run is slow. The mark tells it from a warning about the samples."""
    _log.warning('%s', text, extra={'about_compiling': True})
