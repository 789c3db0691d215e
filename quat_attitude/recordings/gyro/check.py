"""Whether a recording's gyro is read, warned of or refused, and in which words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from quat_attitude.estimation.settings import STANDARD_GRAVITY, FilterSettings
from quat_attitude.geometry.checks import Array
from quat_attitude.recordings import units
from quat_attitude.recordings.gyro.factor import TurnFactor
from quat_attitude.recordings.gyro.unit import UnitEvidence

# Log odds for deg/s.
LIKELY = 3.0  # 20 to 1, which earns a warning
PROVED = 12.0  # beyond any real gyro's bias or noise, so a unit that was only assumed is refused
CERTAIN = 100.0  # and the factor is measured, so the rest of the recording need not be read

_USUAL_FACTORS = (0.4, 2.5)  # of the gyro's turns over gravity's, with room for the sensor's travel
_WIDEST_MISRANGE = 30.0  # such a factor: a wrong range gives at most 16, and degrees 57
_UNIT_TOLERANCE = 1.5  # a unit fits such a factor within this ratio; real logs are within 1.25
_SMALLER_UNITS = ('deg/s', 'mrad/s', 'mdeg/s')  # than rad/s, the largest first
_IN_G = (0.5, 3.0)  # an acceleration of this usual size is in g, as the filter takes it


class GyroCheck:
    """One pass over a recording. The filter's `settings` give its calibration and its steps."""

    def __init__(self, settings: FilterSettings) -> None:
        self._settings = settings
        self._unit, self._factor = UnitEvidence(), TurnFactor()
        self._in_unit = {unit: UnitEvidence() for unit in _SMALLER_UNITS[:-1]}  # against each
        self._last_ns: int | None = None
        self._acc_scale = 0.0  # until there is an acceleration

    def add(self, stamp_ns: NDArray[np.int64], gyr: Array, acc: Array | None) -> None:
        """Take the next samples as they were recorded, bad ones too."""
        settings = self._settings
        before = stamp_ns[0] if self._last_ns is None else self._last_ns
        steps = np.diff(stamp_ns, prepend=before) / 1e9
        if settings.constant_dt:
            steps[:] = settings.constant_dt
        is_new = steps != 0.0
        is_new[0] |= self._last_ns is None
        self._last_ns = int(stamp_ns[-1])
        is_step = (steps > 0.0) & (steps <= max(settings.max_gap, settings.constant_dt))
        with np.errstate(all='ignore'):
            acc = self._in_si(np.full_like(gyr, np.nan) if acc is None else acc)
            gyr = _calibrated(gyr, settings.gyro_offset, settings.gyro_matrix)
            acc = _calibrated(acc, settings.acc_offset, settings.acc_matrix)
        if is_new.any():
            known_steps, gyr, acc = (
                np.where(is_step, steps, np.nan)[is_new],
                gyr[is_new],
                acc[is_new],
            )
            self._unit.add(known_steps, gyr, acc)
            self._factor.add((steps * is_step)[is_new], gyr, acc)
            if self._unit.log_odds >= LIKELY:
                for unit, evidence in self._in_unit.items():
                    evidence.add(known_steps, gyr * units.GYRO[unit].size, acc)

    @property
    def log_odds(self) -> float:
        """For deg/s over rad/s; none where gravity's moves measure some other factor."""
        if self._factor.factor() is None:  # later moves may yet tell which unit fits
            return min(self._unit.log_odds, PROVED)
        return 0.0 if self._is_otherwise_scaled else self._unit.log_odds

    def _advice(self) -> str:
        """The unit that gravity's moves measure, or else those that are not ruled out."""
        if factor := self._factor.factor():
            for unit in _SMALLER_UNITS:
                if 1 / _UNIT_TOLERANCE < abs(factor) * units.GYRO[unit].size < _UNIT_TOLERANCE:
                    return f'give --gyro-unit {unit}, which fits gravity'
            return f'no unit fits {abs(factor):.0f} to 1 rad/s, so give --gyro-unit'
        ruled_out = sum(evidence.by_limits >= LIKELY for evidence in self._in_unit.values())
        left = _SMALLER_UNITS[ruled_out:]
        doubt = ' (the motion does not tell which)' if len(left) > 1 else ''
        return f'give --gyro-unit {" or ".join(left)}{doubt}'

    def _finding(self) -> str:
        """What speaks against rad/s."""
        if self._unit.fastest:
            return f'the gyro reaches {self._unit.fastest:.4g}, too much for rad/s'
        if factor := self._factor.factor():
            return f'the gyro turns {factor:.3g} times as far as gravity does'
        if self._unit.by_gravity >= LIKELY:
            return 'the gyro turns while gravity stands still'
        return 'the gyro turns faster than a vehicle does'

    def refusal(self) -> str:
        """Why an assumed rad/s is given up."""
        fastest = self._unit.fastest
        cause = f'reach {fastest:.4g}, too much' if fastest else 'gravity turns too little'
        return (
            f'the gyro columns name no unit, and {cause} for rad/s; {self._advice()}, '
            'with --gyro-scale for raw counts, or --gyro-unit rad/s to insist'
        )

    def unit_warnings(self, stated: bool) -> Iterator[str]:
        """Doubt of the unit. One that is `stated` is believed, and leaves only the scale."""
        if not stated and self.log_odds >= LIKELY:
            yield (
                f'{self._finding()}; if it is in deg/s or a smaller unit, {self._advice()}, '
                'with --gyro-scale for raw counts'
            )
        elif self._factor.factor() is None and stated and self._unit.by_gravity >= LIKELY:
            yield 'the gyro turns further than gravity allows; check --gyro-unit and --gyro-scale'

    def warnings(self, stated: bool, time_options: str) -> Iterator[str]:
        """Doubt of the unit, or else of the scale, the clock or the signs."""
        doubts, factor = list(self.unit_warnings(stated)), self._factor.factor()
        yield from doubts
        if not doubts and factor and not _USUAL_FACTORS[0] <= factor <= _USUAL_FACTORS[1]:
            cure = f'--gyro-unit, --gyro-scale, {time_options}'
            yield (
                f'the gyro turns {factor:.3g} times as far as gravity does; '
                f'check {cure if factor > 0 else "the axes and signs"}'
            )

    @property
    def _is_otherwise_scaled(self) -> bool:
        factor = self._factor.factor()
        return factor is not None and abs(factor) < _WIDEST_MISRANGE

    def _in_si(self, acc: Array) -> Array:
        """A bag's acceleration may be in g. Zeros are a driver's way of saying that it has none."""
        sizes = np.linalg.norm(acc, axis=1)
        known = np.isfinite(sizes) & (sizes > 0.0)
        if not self._acc_scale and known.any():
            in_g = _IN_G[0] < np.median(sizes[known]) < _IN_G[1]
            self._acc_scale = STANDARD_GRAVITY if in_g else 1.0
        return np.where(known[:, None], acc * self._acc_scale, np.nan)


def _calibrated(readings: Array, offset: Sequence[float], matrix: Sequence[float]) -> Array:
    return np.asarray(np.einsum('ij,nj->ni', np.reshape(matrix, (3, 3)), readings - offset))
