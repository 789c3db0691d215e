"""Machine code on disk. This module imports no numba, so it can be asked before that is paid for.

numba's own cache keeps an index apart from the code. If only the index gets written, it names the
old source's code as the new one's. Here each file stands alone: it appears whole or not at all,
under a name that holds the source's version, and begins with a checksum of that name and its code.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
from pathlib import Path

from quat_attitude.atomic import replacing

_SUFFIX = '.nbc'
_PREFIX = 'compiled-'
_DIGITS = 16  # hexadecimal, of a hash in a name; too many for two to meet by chance
_CHECKSUM = hashlib.sha256().digest_size  # bytes


class DamagedError(Exception):
    """A file does not hold what was written."""


class Store:
    """The code of one version of the source: a file for each `target`, such as a processor."""

    def __init__(self, version: str) -> None:
        self._start = f'{_PREFIX}{_short(version)}-'
        self._folders = folders()

    def has_code(self) -> bool:
        """Return whether there is a file for any target."""
        return any(name.startswith(self._start) for f in self._folders for name in _names(f))

    def read(self, target: str) -> bytes | None:
        """Return the code, or None if there is none. Raise DamagedError if that is all there is."""
        name, damaged = self._name(target), None
        for folder in self._folders:
            try:
                content = (folder / name).read_bytes()
            except OSError:
                continue
            if content[:_CHECKSUM] == _checksum(name, content[_CHECKSUM:]):
                return content[_CHECKSUM:]
            damaged = folder / name
        if damaged:
            raise DamagedError(f'{damaged} is damaged')
        return None

    def discard(self, target: str) -> bool:
        """Remove the code, and return whether all of it has gone."""
        gone = [_remove(folder / self._name(target)) for folder in self._folders]
        return all(gone)

    def write(self, target: str, code: bytes) -> None:
        """Keep the code in the first folder that takes it, or raise OSError for the last."""
        name = self._name(target)
        for folder in self._folders:
            try:
                return self._write(folder / name, _checksum(name, code) + code)
            except OSError as error:
                failure = OSError(error.errno, error.strerror, str(folder))
        raise failure

    def _write(self, path: Path, content: bytes) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        for name in _names(path.parent):  # first, as the disk may have no room for both
            if not name.startswith(self._start):
                _remove(path.with_name(name))
        with replacing(path) as draft:
            draft.write_bytes(content)

    def _name(self, target: str) -> str:
        return f'{self._start}{_short(target)}{_SUFFIX}'


def folders() -> list[Path]:
    """Return where code is looked for, in order. Each installation has folders of its own."""
    here = Path(__file__).parent
    own = Path('quat_attitude', _short(str(here)))
    if chosen := os.environ.get('NUMBA_CACHE_DIR'):
        return [chosen / own]
    user = os.environ.get('XDG_CACHE_HOME') or os.path.expanduser('~/.cache')
    return [here / '__pycache__', user / own]


def _names(folder: Path) -> list[str]:
    with contextlib.suppress(OSError):
        return [name for name in os.listdir(folder) if name.startswith(_PREFIX)]
    return []


def _remove(path: Path) -> bool:
    with contextlib.suppress(OSError):
        path.unlink()
    return not os.path.lexists(path)


def _short(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:_DIGITS]


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()
