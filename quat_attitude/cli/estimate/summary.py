"""The few lines that `estimate` prints about a run."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from quat_attitude.cli.estimate.comparison import Comparison
from quat_attitude.estimation import Outcome
from quat_attitude.estimation.batch import Estimate
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.estimation.status import DROPS, NOTICES, Status
from quat_attitude.geometry.algebra import conjugate, multiply
from quat_attitude.geometry.euler import to_rpy
from quat_attitude.recordings.output.attitudes import Attitudes
from quat_attitude.recordings.recording import NO_SAMPLE, NS_PER_S, Chunk, Floats, Recording, Tally
from quat_attitude.robot.frames import Frames

_USUAL_RATES = (9.5, 10_500.0)  # Hz: the filter's range, with room for a sensor's clock
_FAR_TILT = 10.0  # deg RMS from the recording's own: several times what two filters differ by
_FAR_HEADING = 30.0  # deg: more than a gyro drifts in some minutes
_REPEATED_ROW = 'Dropped samples that repeat the one before, stamp and rate alike.'
_SETTING_NAME = re.compile(
    '|'.join(rf'\b{s.name}\b' for s in FilterSettings.declared() if '_' in s.name)
)


class Summary:
    """Figures gathered chunk by chunk."""

    def __init__(self, recording: Recording, settings: FilterSettings, frames: Frames) -> None:
        self.accepted = 0
        self.has_velocity = False
        self._recording, self._settings, self._frames = recording, settings, frames
        is_text = recording.position_name == 'line'
        self._time_options = '--time-unit and --rate' if is_text else 'the stamps or --constant-dt'
        self._read = self._twists = 0  # samples, and rows of the wheels alone
        self._drops: dict[str, Tally] = defaultdict(Tally)
        self._last: Attitudes | None = None
        self._last_time = 0
        self._steps, self._stepped_time = 0, 0.0  # but for gaps
        self._gaps, self._gap_time = Tally(), 0.0
        self._restarts = Tally()
        self._longest_step = 0.0
        self._has_acc = False
        self._position = np.zeros(3)
        self._comparison = Comparison()
        self._last_read = np.full((1, 3), np.nan)  # rate
        self._copies = 0  # samples with a repeated stamp whose rate is repeated too

    def add(self, chunk: Chunk, estimate: Estimate, attitudes: Attitudes) -> None:
        """Take in a chunk, its estimate, and their accepted samples."""
        is_sample = chunk.position != NO_SAMPLE
        self._position = estimate.position[-1]
        self.has_velocity |= chunk.velocity is not None and bool(np.isfinite(chunk.velocity).any())
        self._read += int(is_sample.sum())
        self._twists += int((~is_sample).sum())
        for cause in DROPS:
            dropped = is_sample & (estimate.outcome == Outcome[cause.upper()])
            self._drops[cause].add(chunk.position[dropped])
        same = (chunk.gyr == np.vstack([self._last_read, chunk.gyr[:-1]])).all(axis=1)
        self._copies += int(np.sum(same & (estimate.outcome == Outcome.REPEATED_STAMP)))
        self._last_read = chunk.gyr[-1:]
        if not len(attitudes.stamp_ns):
            return
        times = chunk.times()[estimate.accepted]
        steps = np.diff(times, prepend=self._last_time if self._last else times[0]) / NS_PER_S
        if self._settings.constant_dt:
            steps[0 if self._last else 1 :] = self._settings.constant_dt
        is_gap = steps > max(self._settings.max_gap, self._settings.constant_dt)
        is_step = (steps > 0) & ~is_gap
        self._steps += int(is_step.sum())
        self._stepped_time += steps[is_step].sum()
        self._gaps.add(chunk.position[estimate.accepted][is_gap])
        self._gap_time += steps[is_gap].sum()
        self._restarts.add(chunk.position[estimate.accepted][steps < 0])
        self._longest_step = max(self._longest_step, steps.max())

        self._has_acc |= bool(np.isfinite(attitudes.acc).any())
        self._comparison.add(attitudes)
        self.accepted += len(attitudes.stamp_ns)
        self._last, self._last_time = attitudes, times[-1]

    def figures(self) -> Iterator[str]:
        """What was read, and what came of it."""
        recording = self._recording
        yield from recording.notes
        yield (
            f'samples: {self.accepted} accepted and {self._read - self.accepted} dropped, '
            f'over {self._stepped_time + self._gap_time:.2f} s'
        )
        if self._steps:
            yield f'rate: {self._rate:.1f} Hz; the longest step is {self._longest_step:.3g} s'
        gaps = recording.describe(self._gaps) if self._gaps.count else 'none'
        yield f'gaps over {self._settings.max_gap:g} s: {gaps}'
        if self._last:
            yield f'last roll, pitch, yaw: {_degrees(to_rpy(self._last.wxyz[-1]), 2)} deg'
            if self._frames.base != self._frames.imu:
                q_imu_base = conjugate(self._frames.xi_base_imu.rotation.wxyz)
                rpy = to_rpy(multiply(tuple(self._last.wxyz[-1]), q_imu_base))
                yield f"the base's last roll, pitch, yaw: {_degrees(rpy, 2)} deg"
            yield f'last gyro bias: {_degrees(self._last.bias[-1], 3)} deg/s'
            if self._settings.dead_reckoning:
                yield f'last position: {", ".join(f"{x:.3f}" for x in self._position)} m'
        if self._comparison.count:
            tilt = self._comparison.tilt
            yield f"tilt against the recording's own orientation: {tilt:.2f} deg RMS"

    def suspicions(self, status: Status) -> Iterator[str]:
        """What was lost on the way, or looks wrong."""
        yield from self._recording.warnings
        yield from self._notices(status)
        yield from self._contradictions()
        if self._drops['stray_stamp'].count > self.accepted:
            yield f'most stamps are far from their neighbours; check {self._time_options}'
        if self._steps and not _USUAL_RATES[0] <= self._rate <= _USUAL_RATES[1]:
            yield f'the rate is outside 10 Hz to 10 kHz; check {self._time_options}'
        if self.accepted and self._settings.use_acc and not self._has_acc:
            yield 'no acceleration was found, so tilt starts at --initial-rpy and drifts'

    def _notices(self, status: Status) -> Iterator[str]:
        """The filter's counts, with its cures as options."""
        located = {**self._drops, 'gap': self._gaps, 'restart': self._restarts}
        counts = dict(status.counts)
        counts['bad_acc'] -= self._recording.without_acc  # NaN is the only way to leave one out
        counts['bad_rate'] -= self._twists
        del counts['rate_in_degrees']  # the recording's own check sees all of it, and its units
        for cause, count in counts.items():
            if count > 0:
                tally = located.get(cause)
                amount = self._recording.describe(tally) if tally and tally.count else count
                notice = _in_options(NOTICES[cause])
                if cause == 'repeated_stamp' and 2 * self._copies > count:
                    notice = _REPEATED_ROW
                yield f'{cause.replace("_", " ")}: {amount}. {notice}'

    def _contradictions(self) -> Iterator[str]:
        """Where the gyro disagrees with gravity, or the result with the recording's own."""
        recording = self._recording
        yield from recording.gyro_check.warnings(recording.gyro_unit_stated, self._time_options)
        own = self._comparison
        if own.count and own.tilt > _FAR_TILT:
            yield (
                f"tilt is {own.tilt:.0f} deg RMS from the recording's own orientation, so one of "
                "them is wrong; check the units, the axes, and the order of the quaternion's parts"
            )
        elif own.count and own.heading > _FAR_HEADING:
            yield (
                f"heading wanders {own.heading:.0f} deg from the recording's own orientation; "
                "one of them drifts or is disturbed, or the gyro's unit or sign is wrong"
            )

    @property
    def _rate(self) -> float:
        return self._steps / self._stepped_time


def _in_options(notice: str) -> str:
    """The notice with the command's options in place of settings."""
    notice = re.sub(r'set (\w+) to false', lambda m: 'give --no-' + m[1].replace('_', '-'), notice)
    return _SETTING_NAME.sub(lambda m: '--' + m[0].replace('_', '-'), notice)


def _degrees(angles: Floats | tuple[float, ...], digits: int) -> str:
    return ', '.join(f'{math.degrees(angle):.{digits}f}' for angle in angles)
