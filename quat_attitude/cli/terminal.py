"""The command's dealings with its terminal: lines out, and signals in."""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from types import FrameType

from quat_attitude.printable import printable

PROGRAM = 'quat-attitude'

_STOPS = [getattr(signal, n) for n in ('SIGINT', 'SIGTERM', 'SIGHUP') if hasattr(signal, n)]


def say(line: str) -> None:
    """Print one line, whatever characters a file has put into it."""
    encoding = getattr(sys.stdout, 'encoding', None) or 'utf-8'
    print(printable(line).encode(encoding, 'backslashreplace').decode(encoding))


def complain(line: str) -> None:
    """Print one line on standard error, unless the terminal has gone."""
    with suppress(OSError):
        print(f'{PROGRAM}: {printable(line)}', file=sys.stderr, flush=True)


def interrupted() -> int:
    """Say that the command was stopped, and return its exit status."""
    complain('interrupted')
    return 128 + signal.SIGINT


@contextmanager
def library_notes() -> Iterator[None]:
    """Pass on what the library says of compiling. Its other warnings are for a summary."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            complain(record.getMessage())

    logger, handler = logging.getLogger('quat_attitude'), Handler()
    handler.addFilter(lambda record: record.levelno == logging.INFO or _about_compiling(record))
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _about_compiling(record: logging.LogRecord) -> bool:
    return hasattr(record, 'about_compiling')


def signals_as_interrupt() -> AbstractContextManager[None]:
    """So that a run that is told to stop, or loses its terminal, clears its files away."""
    return _handling(signal.default_int_handler)


def quiet_exit_on_signals() -> AbstractContextManager[None]:
    """For imports and compiling: they leave nothing behind, and may swallow an interrupt."""
    return _handling(lambda *_: os._exit(interrupted()))


@contextmanager
def _handling(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """A signal that is ignored, as under nohup, stays so."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in _STOPS if is_main and signal.getsignal(n) not in (signal.SIG_IGN, None)]
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)
