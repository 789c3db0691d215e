"""Tables in which several sensors take turns, told apart by a column."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from quat_attitude.recordings.recording import Floats, RecordingError
from quat_attitude.recordings.text import numbers
from quat_attitude.recordings.text.clock import Cells
from quat_attitude.recordings.text.names import listing

_SUFFIX = r'[\W_]?(id|name|no|nr|num(ber)?|index|idx|addr(ess)?|type|instance)?'
_NAMES_A_SENSOR = re.compile(
    rf'((gyro[\W_]?)?dev(ice)?|sensor|imu|inst(ance)?|node|mac|addr(ess)?|topic){_SUFFIX}|.*frame_id',
    re.IGNORECASE,
)
_MAY_NAME_ONE = re.compile(
    rf'(id|name|source|src|unit|tag|channel|ch|serial|location|position){_SUFFIX}', re.IGNORECASE
)
_MAX_SENSORS = 24
_MAX_OTHERS = 64  # columns of any other name that are looked at
_MIN_ROWS = 10  # of each sensor, for its readings to give it away
_MIN_TURNS = 0.2  # share of the rows that then follow another sensor's
_MIN_JUMP = 4.0  # between the readings of two sensors, over the step between one's own


class Instance(NamedTuple):
    """The rows that have this value in this column."""

    column: int
    value: str


def candidate_columns(names: Sequence[str], readings: Collection[int]) -> list[int]:
    """The columns that may tell sensors apart, the likeliest first."""
    others = [column for column in range(len(names)) if column not in readings]
    named = [c for c in others if names_sensors(names[c], [])]
    named += [c for c in others if _MAY_NAME_ONE.fullmatch(names[c])]
    return list(dict.fromkeys(named + others[:_MAX_OTHERS]))


def watched_columns(
    names: Sequence[str], sample: Cells, candidates: Iterable[int]
) -> list[Instance]:
    """The columns that name a sensor, each with the one value that it has so far."""
    return [
        Instance(column, values[0])
        for column in candidates
        if len(values := _ids(sample[column])) == 1 and names_sensors(names[column], values)
    ]


def choose_instance(
    names: Sequence[str],
    sample: Cells,
    candidates: Sequence[int],
    readings: Sequence[Floats],
    topic: str,
    topic_is_spent: bool,
) -> Instance | None:
    """The rows that `topic` picks. Without one, raise if the sample holds several sensors.

    `topic_is_spent` says that it matches the gyro's names, and so need not be a value.
    """
    name, equals, value = topic.partition('=')
    for column in range(len(names)) if equals else ():
        if name.lower() in (names[column].lower(), str(column + 1)):
            return Instance(column, value.strip())
    mixed = [c for c in candidates if _tells_apart(names[c], sample[c], readings)]
    watched = [instance.column for instance in watched_columns(names, sample, candidates)]
    for column in mixed + watched if topic else ():
        values = _ids(sample[column])
        matching = [v for v in values if v.strip('/').lower() == topic.strip('/').lower()]
        if not matching and not topic_is_spent and column in mixed:
            matching = [v for v in values if topic.lower() in v.lower()]
        if len(matching) == 1:
            return Instance(column, matching[0])
    if mixed:
        raise several_sensors(names, mixed[0], _ids(sample[mixed[0]]))
    # The sensor that is asked for may have its turn further down.
    return Instance(watched[0], topic) if topic and watched and not topic_is_spent else None


def names_sensors(name: str, values: Sequence[str]) -> bool:
    """Whether a column's name says that its values are sensors. An I may also be a current."""
    if name.lower() == 'i':
        return all(re.fullmatch(r'[0-7]([.,]0*)?', value) for value in values)
    return _NAMES_A_SENSOR.fullmatch(name) is not None


def several_sensors(names: Sequence[str], column: int, values: Sequence[str]) -> RecordingError:
    """The refusal of a table that holds several sensors."""
    title = repr(names[column]) if names[column] else str(column + 1)
    choice = shlex.quote(f'{names[column] or column + 1}={values[0]}')
    return RecordingError(
        f'column {title} tells several sensors apart: {listing(values)}; '
        f'choose one with --topic, as in --topic {choice}'
    )


def _ids(cells: Sequence[str]) -> list[str]:
    """A column's different values, if they are few, and words or whole numbers."""
    counts = Counter(filter(None, map(str.strip, cells)))
    if len(counts) > _MAX_SENSORS:
        return []
    # Among many rows, a value that stands once is a damaged row's.
    values = [value for value, count in counts.items() if count > 1 or len(cells) < _MIN_ROWS]
    return (
        []
        if any(re.search(r'[.,]0*[1-9]', v) for v in filter(numbers.is_number, values))
        else values
    )


def _tells_apart(name: str, cells: Sequence[str], readings: Sequence[Floats]) -> bool:
    values = _ids(cells)
    if len(values) < 2:
        return False
    owners = np.array([values.index(c) if c in values else -1 for c in map(str.strip, cells)])
    turns = owners[1:] != owners[:-1]
    all_differ = len(values) == len(cells)
    if names_sensors(name, values):
        return not (all_differ and len(values) > 2 and values[0].isdecimal())  # a row's number
    if _MAY_NAME_ONE.fullmatch(name):
        return not all_differ and turns.sum() >= min(3 * len(values), len(turns))
    if turns.mean() < _MIN_TURNS or np.bincount(owners[owners >= 0]).min() < _MIN_ROWS:
        return False
    order = np.argsort(owners, kind='stable')
    same = np.diff(owners[order]) == 0
    return any(_step(r, turns) > _MIN_JUMP * _step(r[order], same) for r in readings)


def _step(readings: Floats, rows: np.ndarray) -> float:
    """The mean change into these rows, less the largest tenth; NaN where there is none."""
    with np.errstate(all='ignore'):
        steps = abs(np.diff(readings, axis=0)).sum(axis=1)[rows]
    steps = np.sort(steps[np.isfinite(steps)])
    return float(steps[: 1 + len(steps) * 9 // 10].mean()) if len(steps) else np.nan
