"""Numbers as locales write them: decimal commas, grouped thousands, a typographic minus."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from quat_attitude.recordings.recording import Flags, Floats

ABSENT = frozenset(('', '-', 'na', 'n/a', '#n/a', 'null', 'none'))

_OTHER_MARK = {'.': ',', ',': '.'}
_SPACERS = "'\N{RIGHT SINGLE QUOTATION MARK} \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
_GROUPED = {
    mark: re.compile(rf'[-+]?[1-9]\d{{0,2}}([{other}{_SPACERS}]\d{{3}})+([{mark}]\d*)?')
    for mark, other in _OTHER_MARK.items()
}
_NUMBER = re.compile(rf'[-+\N{{MINUS SIGN}}]?[.,]?\d[\d.,{_SPACERS}]*([eE][-+]?\d+)?')


def is_number(cell: str) -> bool:
    """Whether the cell looks like a number in any locale."""
    return _NUMBER.fullmatch(cell.strip()) is not None


def decimal_mark(cells: Iterable[str], default: str) -> str:
    """The mark of most cells that read only one way: `0,5` does and `1,234` does not."""
    votes = {'.': 0, ',': 0}
    for cell in filter(is_number, cells):
        for mark, other in _OTHER_MARK.items():
            votes[mark] += mark in cell and not _GROUPED[other].fullmatch(cell.strip())
    return default if votes['.'] == votes[','] else max(votes, key=votes.__getitem__)


def plain(cell: str, mark: str) -> str:
    """The cell as Python writes numbers, given its column's decimal mark."""
    if not cell.isascii():
        cell = unicodedata.normalize('NFKC', cell).replace('\N{MINUS SIGN}', '-')
    cell = cell.strip()
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(f'[{_OTHER_MARK[mark]}{_SPACERS}]', '', cell)
    return cell.replace(',', '.')


def parse(cells: Sequence[str], mark: str) -> tuple[Floats, Flags]:
    """A column's values, NaN where there is none, and which cells hold something unreadable."""
    unreadable = np.zeros(len(cells), bool)
    with suppress(ValueError):
        if mark == '.' or '.' not in (joined := '\n'.join(cells)):
            texts = cells if mark == '.' else joined.replace(',', '.').split('\n')
            return np.fromiter(map(float, texts), np.float64, len(cells)), unreadable
    values = np.full(len(cells), math.nan)
    for row, cell in enumerate(cells):
        if cell:
            try:
                values[row] = float(plain(cell, mark))
            except ValueError:
                unreadable[row] = cell.strip().lower() not in ABSENT
    return values, unreadable
