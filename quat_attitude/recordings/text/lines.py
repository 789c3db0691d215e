"""The lines of a text file, in blocks, whatever its encoding and line ends."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Generator
from io import BufferedReader, TextIOWrapper
from pathlib import Path
from typing import NamedTuple

from quat_attitude.recordings.foreign import refuse_binary
from quat_attitude.recordings.recording import RecordingError

MAX_LINE = 2**20  # characters: room for a PlotJuggler header of 10,000 series
_BLOCK = MAX_LINE  # characters read at a time, so that a longer line always spans two reads


class Block(NamedTuple):
    """Consecutive lines, without their ends."""

    first: int  # number of the first line, from 1
    lines: list[str]
    progress: float  # share of the file read so far
    unended: bool  # the file stops in the last of these lines

    def line(self, number: int) -> str:
        """The line with this number in the file."""
        return self.lines[number - self.first]


Source = Callable[[], Generator[Block, None, None]]  # a file's lines, from the start


def read_blocks(path: Path) -> Generator[Block, None, None]:
    """Yield all lines of the file, refusing one over MAX_LINE without reading on."""
    size = max(path.stat().st_size, 1)
    with path.open('rb') as raw, _decoded(raw, path) as file:
        number, rest = 1, ''
        text = file.read(_BLOCK)
        while text:
            text = rest + text
            if '\0' in text:
                # A power cut leaves zeros in place of data. The mark keeps a number that they cut
                # short from being read.
                text = re.sub('[\0\ufffd]+', '\ufffd', text)
            lines = text.split('\n')
            if len(lines[0]) > MAX_LINE:
                raise RecordingError(f'line {number} is over the limit of {MAX_LINE} characters')
            text = file.read(_BLOCK)
            unended = not text and bool(lines[-1])
            rest = '' if unended else lines.pop()
            yield Block(number, lines, raw.tell() / size, unended)
            number += len(lines)


def read_text(path: Path) -> str:
    """All of a small file."""
    with path.open('rb') as raw, _decoded(raw, path) as file:
        return file.read()


def _decoded(raw: BufferedReader, path: Path) -> TextIOWrapper:
    """Read UTF-8, UTF-16 or UTF-32. What a legacy code page has outside ASCII becomes a mark."""
    refuse_binary(path)
    return TextIOWrapper(raw, json.detect_encoding(raw.peek()), errors='replace')
