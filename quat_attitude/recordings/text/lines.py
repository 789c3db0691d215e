"""The lines of a text file, in blocks, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Generator
from io import TextIOWrapper
from pathlib import Path
from typing import NamedTuple

from quat_attitude.recordings.foreign import refuse_foreign
from quat_attitude.recordings.recording import RecordingError

MAX_LINE = 2**20  # characters: room for a PlotJuggler header of 10,000 series
_BLOCK = MAX_LINE  # characters read at a time, so that a longer line always spans two reads
_PROBE = 4096  # bytes that tell the encoding

_MARKS = (
    (codecs.BOM_UTF32_LE, 'utf-32'),
    (codecs.BOM_UTF32_BE, 'utf-32'),
    (codecs.BOM_UTF16_LE, 'utf-16'),
    (codecs.BOM_UTF16_BE, 'utf-16'),
)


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
    encoding = encoding_of(path)
    with path.open('rb') as raw, TextIOWrapper(raw, encoding, errors='replace') as file:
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
    """All of a small file. What a legacy code page has outside ASCII becomes a mark."""
    return path.read_text(encoding_of(path), errors='replace')


def encoding_of(path: Path) -> str:
    """UTF-16 or UTF-32 where the bytes say so, else UTF-8, which reads any code page's ASCII."""
    with path.open('rb') as file:
        head = file.read(_PROBE)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    refuse_foreign(path)
    for encoding, high, low in (('utf-16-le', 1, 0), ('utf-16-be', 0, 1)):
        if head[high::2].count(0) - head[low::2].count(0) > len(head) / 4:
            return encoding
    if len(re.findall(rb'[\x01-\x08\x0e-\x19]', head)) > len(head) / 50 or head.startswith(b'\0'):
        raise RecordingError('this is neither a text log nor a bag (MCAP, SQLite or ROS 1)')
    return 'utf-8-sig'
