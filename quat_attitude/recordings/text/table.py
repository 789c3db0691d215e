"""The rows and cells of a text file whose layout is known."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Generator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quat_attitude.recordings.recording import Integers
from quat_attitude.recordings.text.lines import Block, Source
from quat_attitude.recordings.text.names import Group, find_groups

# A spreadsheet's error values start with # too, but their rows are lost data.
# Three backticks are left over from pasting a log out of Markdown.
COMMENT = re.compile(r'\s*"?(#(?!N/A|DIV/0!|NAME\?|(NULL|NUM|REF|VALUE)!)|//|%|```)')
_DATE_AND_TIME = re.compile(r'(\d[-/.]\d+[-/.]\d+) (?=\d\d?:\d)')


class Rows(NamedTuple):
    """The rows of a block of lines."""

    lines: Integers  # each row's line number
    cells: dict[int, list[str]]  # by column
    broken: list[int]  # the numbers of lines that have too few cells or too many
    block: Block


@dataclass(frozen=True, eq=False)
class Table:
    """The layout of a text log."""

    source: Source
    preamble: Sequence[str]  # the lines above the data, header included
    names: Sequence[str]  # all empty where there is no header
    separator: str
    file_name: str = ''
    given: frozenset[int] = frozenset()  # the columns that the user has named
    misfit: str = ''  # why the file cannot be read unless the user names its columns

    @cached_property
    def groups(self) -> Mapping[str, Sequence[Group]]:
        """The candidates for each kind of sensor."""
        return find_groups(self.names)

    def is_called(self, name: str) -> bool:
        """Whether this is the file's name, with or without its suffixes."""
        return name.lower() in (self.file_name.lower(), self.file_name.lower().partition('.')[0])

    def rows(self, columns: Collection[int], short: int) -> Generator[Rows, None, None]:
        """The cells of these columns. A row may also end after `short` cells."""
        width = len(self.names)
        for block in self.source():
            skip = max(len(self.preamble) + 1 - block.first, 0)
            lines, first = block.lines[skip:], block.first + skip
            broken: list[int] = []
            if regular := self._split_at_once(lines):
                flat, stride = regular
                kept = np.arange(first, first + len(lines), dtype=np.int64)
            else:
                flat, stride, numbered = [], width, []
                for number, line in enumerate(lines, first):
                    if not is_filler(line):
                        cells = split(line, self.separator)
                        if len(cells) == short or fits(cells, width):
                            flat += (cells + [''] * (width - short))[:width]
                            numbered.append(number)
                        else:
                            broken.append(number)
                kept = np.array(numbered, np.int64)
            yield Rows(kept, {c: flat[c::stride] for c in columns}, broken, block)

    def _split_at_once(self, lines: list[str]) -> tuple[list[str], int] | None:
        """All cells in one list, and the number in a row, where every line is a plain full row."""
        counts = {line.count(self.separator) + 1 for line in lines}
        text = self.separator.join(lines)
        if len(counts) != 1 or any(sign in text for sign in ('"', '#', '%', '//')):
            return None
        flat, stride, width = text.split(self.separator), counts.pop(), len(self.names)
        if stride < width or any(any(flat[extra::stride]) for extra in range(width, stride)):
            return None
        return None if self.separator == ' ' and '' in flat else (flat, stride)


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. A space as the separator stands for any run of blanks."""
    if '"' in line:
        with suppress(csv.Error):
            line = line.strip() if separator == ' ' else line
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    if separator == ' ':
        return (_DATE_AND_TIME.sub(r'\1T', line) if ':' in line else line).split()
    return line.split(separator)


def is_filler(line: str) -> bool:
    """Whether the line is a comment, or holds nothing but separators."""
    return not line.strip(' \t,;|"\x1a') or COMMENT.match(line) is not None


def fits(cells: list[str], width: int) -> bool:
    """Whether a row has `width` cells, but for empty ones after them."""
    return len(cells) == width or (len(cells) > width and len(trimmed(cells)) <= width)


def trimmed(cells: list[str]) -> list[str]:
    """The cells less the empty ones at the end."""
    filled = (index for index in reversed(range(len(cells))) if cells[index].strip())
    return cells[: next(filled, -1) + 1]
