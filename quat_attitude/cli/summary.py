"""The few lines that `estimate` prints about a run."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from quat_attitude.cli.gravity_check import GravityCheck
from quat_attitude.estimation import DROPS, NOTICES, Estimate, FilterSettings, Outcome, Status
from quat_attitude.estimation.inputs.gyro import WIDEST_RANGE
from quat_attitude.geometry import arrays
from quat_attitude.geometry.euler import to_rpy
from quat_attitude.recordings import Chunk, Recording
from quat_attitude.recordings.output.attitudes import Attitudes, reference_readings
from quat_attitude.recordings.recording import NS_PER_S, Floats, Tally

_USUAL_RATES = (9.5, 10_500.0)  # Hz: the filter's range, with room for a sensor's clock
_USUAL_FACTORS = (0.4, 2.5)  # of the gyro's turns over gravity's, with room for the sensor's travel
_SETTING_NAME = re.compile('|'.join(rf'\b{s.name}\b' for s in FilterSettings.declared()))


class Summary:
    """Figures gathered chunk by chunk."""

    def __init__(self, recording: Recording, settings: FilterSettings) -> None:
        self.accepted = 0
        self._recording, self._settings = recording, settings
        self._read = 0
        self._drops: dict[str, Tally] = defaultdict(Tally)
        self._last: Attitudes | None = None
        self._steps, self._stepped_time = 0, 0.0  # but for gaps
        self._gaps, self._gap_time = Tally(), 0.0
        self._restarts = Tally()
        self._longest_step = 0.0
        self._fastest = 0.0
        self._has_acc = False
        self._gravity = GravityCheck()
        self._compared, self._tilt_squares = 0, np.zeros(2)  # for each of reference_readings

    def add(self, chunk: Chunk, estimate: Estimate, attitudes: Attitudes) -> None:
        """Take in a chunk, its estimate, and their accepted samples."""
        self._read += len(chunk.stamp_ns)
        for cause in DROPS:
            self._drops[cause].add(chunk.position[estimate.outcome == Outcome[cause.upper()]])
        if not len(attitudes.stamp_ns):
            return
        before = self._last.stamp_ns[-1] if self._last else attitudes.stamp_ns[0]
        steps = np.diff(attitudes.stamp_ns, prepend=before) / NS_PER_S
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

        self._fastest = max(self._fastest, abs(attitudes.gyr).max())
        self._has_acc |= bool(np.isfinite(attitudes.acc).any())
        self._gravity.add(steps * is_step, attitudes.gyr, attitudes.acc)
        known = ~np.isnan(attitudes.reference[:, 0])
        self._compared += int(known.sum())
        self._tilt_squares += [
            np.sum(arrays.inclination_error(attitudes.wxyz[known], reading) ** 2)
            for reading in reference_readings(attitudes.reference[known])
        ]
        self.accepted += len(attitudes.stamp_ns)
        self._last = attitudes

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
            yield f'last gyro bias: {_degrees(self._last.bias[-1], 3)} deg/s'
        if self._compared:
            rms = math.degrees(math.sqrt(self._tilt_squares.min() / self._compared))
            yield f"tilt against the recording's own orientation: {rms:.2f} deg RMS"

    def suspicions(self, status: Status) -> Iterator[str]:
        """What was lost on the way, or looks wrong."""
        yield from self._recording.warnings
        located = {**self._drops, 'gap': self._gaps, 'restart': self._restarts}
        for cause, count in status.counts.items():
            if count:
                tally = located.get(cause)
                amount = self._recording.describe(tally) if tally and tally.count else count
                notice = _SETTING_NAME.sub(lambda m: '--' + m[0].replace('_', '-'), NOTICES[cause])
                yield f'{cause.replace("_", " ")}: {amount}. {notice}'
        if self._fastest > WIDEST_RANGE:
            yield f'the gyro reaches {self._fastest:.4g} rad/s; if it is in deg/s, give --gyro-unit'
        factor = self._gravity.factor()
        if factor is not None and not _USUAL_FACTORS[0] <= factor <= _USUAL_FACTORS[1]:
            cure = (
                '--gyro-unit, --gyro-scale and --time-unit' if factor > 0 else 'the axes and signs'
            )
            yield f'the gyro turns {factor:.3g} times as far as gravity does; check {cure}'
        if self._drops['stray_stamp'].count > self.accepted:
            yield 'most stamps are far from their neighbours; check --time-unit and --rate'
        if self._steps and not _USUAL_RATES[0] <= self._rate <= _USUAL_RATES[1]:
            yield 'the rate is outside 10 Hz to 10 kHz; check --time-unit and --rate'
        if self.accepted and self._settings.use_acc and not self._has_acc:
            yield 'no acceleration was found, so tilt starts at --initial-rpy and drifts'

    @property
    def _rate(self) -> float:
        return self._steps / self._stepped_time


def _degrees(angles: Floats | tuple[float, ...], digits: int) -> str:
    return ', '.join(f'{math.degrees(angle):.{digits}f}' for angle in angles)
