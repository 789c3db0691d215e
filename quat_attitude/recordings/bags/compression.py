"""Decompression that gives as much as a cut-off stream holds."""

from __future__ import annotations

import bz2
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import lz4.frame  # type: ignore[import-untyped]

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_PIECE = 2**16  # bytes fed at a time: all before a damaged piece is kept

_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    'bz2': bz2.BZ2Decompressor,
    'lz4': lz4.frame.LZ4FrameDecompressor,
    'zstd': zstd.ZstdDecompressor,
}


def decompress_stream(pieces: Iterable[bytes], method: str) -> Iterator[bytes]:
    """Yield the data up to the stream's end, or up to where it is damaged."""
    decompressor = _DECOMPRESSORS[method]()
    with suppress(OSError, RuntimeError, zstd.ZstdError):
        for piece in pieces:
            yield decompressor.decompress(piece)
            if decompressor.eof:
                return


def decompress(data: bytes, method: str) -> bytes:
    """As much of one compressed block as can be read. Raises KeyError for an unknown method."""
    if method in ('', 'none'):
        return data
    pieces = (data[start : start + _PIECE] for start in range(0, len(data), _PIECE))
    return b''.join(decompress_stream(pieces, method))
