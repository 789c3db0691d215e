"""Decompression within limits, which gives as much as a cut-off stream holds."""

from __future__ import annotations

import importlib
import re
import shutil
import sys
import weakref
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import mkdtemp
from typing import BinaryIO

from quat_attitude.extras import require
from quat_attitude.recordings.recording import RecordingError

MAX_BLOCK = 2**28  # bytes that a chunk or a message may expand to: it is held in memory
MAX_RATIO = 200  # by which a file may expand past MAX_BLOCK; real logs reach about 20

ZSTD = b'\x28\xb5\x2f\xfd'

_PIECE = 2**16  # bytes taken at a time
_MAGIC = {
    'gzip': rb'\x1f\x8b',
    'bz2': rb'BZh\d1AY&SY',
    'xz': rb'\xfd7zXZ\0',
    'lz4': rb'\x04"M\x18',
    'zstd': re.escape(ZSTD),
}
_MODULES = {
    'gzip': 'gzip',
    'bz2': 'bz2',
    'xz': 'lzma',
    'lz4': 'lz4.frame',
    'zstd': 'compression.zstd' if sys.version_info >= (3, 14) else 'backports.zstd',
}


class LimitError(RecordingError):
    """Compressed data expands past its limit."""


class DamageError(RecordingError):
    """A part within a file is not as it was written."""


def decompress(data: bytes, method: str) -> bytes:
    """One compressed block, up to any cut. Raises KeyError for an unknown method."""
    if method in ('', 'none'):
        return data
    block = BytesIO()
    with suppress(EOFError):
        for piece in _pieces(BytesIO(data), method):
            if block.tell() + len(piece) > MAX_BLOCK:
                raise LimitError(
                    f'{len(data)} bytes of {method} expand past {MAX_BLOCK >> 20} MiB, '
                    'the limit for a chunk or a message'
                )
            block.write(piece)
    return block.getvalue()


class Unpacker:
    """Makes plain copies of compressed files, which last as long as it does."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._plain: dict[Path, Path] = {}

    def __call__(self, path: Path) -> Path:
        """The file itself, or its copy."""
        if path not in self._plain:
            with path.open('rb') as source:
                head = source.read(10)
                method = next((name for name in _MAGIC if re.match(_MAGIC[name], head)), None)
                source.seek(0)
                self._plain[path] = self._copy(path, source, method) if method else path
        return self._plain[path]

    def _copy(self, path: Path, source: BinaryIO, method: str) -> Path:
        folder = mkdtemp(prefix='quat_attitude_')
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        copy = Path(folder, path.stem)
        limit = max(MAX_BLOCK, MAX_RATIO * path.stat().st_size)
        try:
            _write(copy, _pieces(source, method), limit, path.name)
        except EOFError:
            self.warnings.append(f'{path.name} is cut off; what comes before that is read')
        return copy


def _write(copy: Path, pieces: Iterator[bytes], limit: int, name: str) -> None:
    try:
        with copy.open('wb') as target:
            for piece in pieces:
                if target.tell() + len(piece) > limit:
                    raise LimitError(
                        f'{name} expands past the limit for a compressed file, {MAX_BLOCK >> 20} '
                        f'MiB or {MAX_RATIO} times its size; if it is a recording, unpack it first'
                    )
                target.write(piece)
    except OSError as error:
        raise RecordingError(
            f'{name} cannot be unpacked in {copy.parents[1]}: {error.strerror}; '
            'set TMPDIR to a folder with room'
        ) from error


def _pieces(source: BinaryIO, method: str) -> Iterator[bytes]:
    """The data up to the stream's end. Raises EOFError after all that a cut stream holds."""
    if method in ('lz4', 'zstd'):
        require(_MODULES[method], 'bags')
    module = importlib.import_module(_MODULES[method])
    own = [getattr(module, name) for name in ('ZstdError', 'LZMAError') if hasattr(module, name)]
    try:
        with module.open(source, 'rb') as stream:
            while piece := stream.read1(_PIECE):
                yield piece
    except (OSError, RuntimeError, zlib.error, *own) as error:
        raise DamageError(f'the {method} data is damaged ({error}); copy it again') from error
