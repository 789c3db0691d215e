"""The file that carries the estimator's state across a restart."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from quat_attitude.atomic import replacing
from quat_attitude.estimation import saved

_MAX_BYTES = 1 << 20  # a state takes about 6 kB


def read(path: Path) -> dict[str, Any] | None:
    """Return the state, or None if there is no file. Raise OSError or ValueError by cause."""
    try:
        with path.open('rb') as file:
            text = file.read(_MAX_BYTES + 1)
    except FileNotFoundError:
        return None
    if len(text) > _MAX_BYTES:
        raise ValueError('it is far too large for a state')
    try:
        state: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f'it is not JSON: {error}') from None
    saved.check(state)
    return state


def set_aside(path: Path) -> Path:
    """Give the file a name that nothing has yet, and return that."""
    names = (path.with_name(f'{path.name}.unread-{number}') for number in itertools.count(1))
    return path.rename(next(name for name in names if not os.path.lexists(name)))


def write(path: Path, state: Mapping[str, Any]) -> None:
    """Replace the file in one step, so that a kill or a power cut leaves the old or the new."""
    saved.check(state)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path, sweep=True) as draft:
        draft.write_text(json.dumps(state, indent=1) + '\n', encoding='utf-8')
