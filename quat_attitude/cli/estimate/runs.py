"""The filter's run over a recording: chunk by chunk as it is read, or smoothed as a whole."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from quat_attitude.estimation import AttitudeFilter, precompile
from quat_attitude.estimation.batch import Estimate
from quat_attitude.estimation.compiled import COMPILE_FROM
from quat_attitude.recordings.output.staging import writing
from quat_attitude.recordings.recording import Chunk, Recording

_READING_SHARE = 0.5  # of a smoothed run, for the progress bar
_READINGS = ('gyr', 'acc', 'mag', 'velocity', 'yaw_rate', 'wheel_pose')

Piece = tuple[Chunk, Estimate]


def causal(
    recording: Recording, estimator: AttitudeFilter, advance: Callable[[float], None]
) -> Iterator[Piece]:
    """Each sample's estimate from those before it. `advance` is told the share that is done."""
    for number, chunk in enumerate(recording.chunks()):
        if number == 0 and len(chunk.stamp_ns) >= COMPILE_FROM * recording.progress:
            precompile()  # the library would learn only later that the recording is this long
        yield chunk, estimator.update_batch(**_inputs(chunk))
        advance(recording.progress)


def smoothed(
    recording: Recording, estimator: AttitudeFilter, advance: Callable[[float], None], output: Path
) -> Iterator[Piece]:
    """Each sample's estimate from all of them.

    The chunks wait in a nameless file beside `output`, so that memory holds only the smoother's
    own arguments, once, and only while it runs.
    """
    with writing(output), TemporaryFile(dir=output.resolve().parent) as spool:
        count = 0
        for chunk in recording.chunks():
            pickle.dump(chunk, spool, pickle.HIGHEST_PROTOCOL)
            count += len(chunk.stamp_ns)
            advance(_READING_SHARE * recording.progress)
        whole = estimator.update_batch(**_joined_inputs(spool, count), smooth=True)
        arrays = [field.name for field in fields(whole) if field.name != 'status']
        for rows, chunk in _spooled(spool, count):
            yield chunk, replace(whole, **{name: getattr(whole, name)[rows] for name in arrays})
            advance(_READING_SHARE + (1.0 - _READING_SHARE) * rows.stop / count)


def _inputs(chunk: Chunk) -> dict[str, Any]:
    readings = {name: getattr(chunk, name) for name in _READINGS}
    given = {name: values for name, values in readings.items() if values is not None}
    return {'t': chunk.times().view('timedelta64[ns]'), **given}


def _spooled(spool: IO[bytes], count: int) -> Iterator[tuple[slice, Chunk]]:
    spool.seek(0)
    done = 0
    while done < count:
        chunk = pickle.load(spool)
        start, done = done, done + len(chunk.stamp_ns)
        yield slice(start, done), chunk


def _joined_inputs(spool: IO[bytes], count: int) -> dict[str, Any]:
    joined: dict[str, Any] = {}
    for rows, chunk in _spooled(spool, count):
        for name, part in _inputs(chunk).items():
            if name not in joined:
                joined[name] = np.empty((count, *part.shape[1:]), part.dtype)
            joined[name][rows] = part
    return joined
