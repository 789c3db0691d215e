"""Swapped and reversed axes and a wrong range: the errors too large for a local fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.optimize import minimize_scalar

from quat_attitude.calibration import candidates
from quat_attitude.calibration.candidates import PERMUTATIONS, RIGHT_HANDED, Integration, Scores
from quat_attitude.calibration.result import CalibrationError
from quat_attitude.calibration.samples import Samples
from quat_attitude.geometry.checks import Array

MAX_FIELD_PAUSE = 1.0  # s
FIELD_EXPLAINED = 0.5  # share of the field's movement that the gyro must explain for it to count
GRAVITY_EXPLAINED = 0.7  # and of gravity's
SURELY_EXPLAINED = 0.95  # no other range is tried then
MIN_SWING = 0.6  # m/s; see Integration.swing. Tilting by 15 deg gives it, and driving does not
WALKING = 1.2  # m/s that the right layout may leave unexplained
LEAN = np.radians(25.0)  # more than a vehicle's push fakes
FAR_LEAN = np.radians(70.0)  # which the gyro has to explain
LEAN_TIME = 2.0  # s
REFUTED = 1.8  # times the best layout's squared misfit
SHAKEN = 2.0  # m/s of swing, which the gyro has to explain
SHORT_WINDOW, LONG_WINDOW = 3.0, 10.0  # s
SPEEDS = np.geomspace(0.15, 8.0, 13)  # rad/s at which a hand may have turned the sensor
MIN_SIGNIFICANCE = 3.0  # standard errors by which a layout must lose to be ruled out
MIN_LOSS = 4.0  # and the least that it must lose, in summed logarithms of the misfits
RANGE_TOLERANCE = 1.35  # a gain nearer to one than this factor is a scale error

# The field sees only the gyro's layout relative to its own: that one's index, for each pair.
_RELATIVE = np.einsum('mji,gjk,pik->gmp', RIGHT_HANDED, PERMUTATIONS, PERMUTATIONS).argmax(axis=2)


@dataclass(frozen=True)
class Layout:
    """What brings each sensor roughly into the accelerometer's axes."""

    gyro: Array  # a signed permutation
    gyro_range: float  # exactly 1 unless it is wrong
    tilted: bool  # whether gravity moves widely in the sensor, and as the gyro says
    mag: Array | None = None  # right-handed; None if the field does not follow the gyro
    hard_iron: Array | None = None  # a first guess, in the magnetometer's own axes and unit


def find(samples: Samples, rate: Array, force: Array) -> Layout:
    """Return the layout that the recording shows, or raise CalibrationError.

    `rate` is in the gyro's own unit, less its offset, and `force` in m/s^2. Unless the sensor is
    tilted, the force may be a vehicle's own push. It then only settles, from how the vehicle rocks,
    whether the gyro or the magnetometer is the odd one out.
    """
    field = _field_scores(samples, rate)
    gain = None if field is None else _range(field.gain[field.cost.sum(axis=1).argmin()])
    short = Integration(samples, rate, force, SHORT_WINDOW)
    gravity = brief = _gravity_scores(short, gain)
    if not _decisive(short, gravity):  # longer windows see through more of a hand's own travel
        gravity = Integration(samples, rate, force, LONG_WINDOW).scores(gain or 1.0)
    decisive = _decisive(short, gravity)

    pairs = np.zeros(_RELATIVE.shape, dtype=bool)
    if field is not None:
        pairs = _plausible(field.cost)[_RELATIVE]
        judges = [gravity.cost] if decisive or not pairs[0, 0] or _refutes(gravity) else []
        if judges and not decisive:
            judges.append(short.rocking(gain or 1.0))
        left = pairs.any(axis=1)
        for cost in judges:
            pairs[left] &= _plausible(cost[left])[:, None]

    gyro, mag, hard_iron = 0, None, None
    if field is not None and (not decisive or pairs[0, 0] or pairs.sum() == 1):
        gyro, chosen = _choose(pairs)
        mag, hard_iron = RIGHT_HANDED[chosen], field.offset[_RELATIVE[gyro, chosen]]
        gain = _range(field.gain[_RELATIVE[gyro, chosen]])
    elif decisive:
        gyro, _ = _choose(_plausible(gravity.cost)[:, None])
        gain = float(gravity.gain[gyro])
    elif short.swing > SHAKEN or (short.swing > MIN_SWING and leans(samples, force, FAR_LEAN)):
        raise CalibrationError(
            'the recording is too disturbed: gravity does not turn as the gyro says, under any '
            'axes or range; turn the sensor gently on one spot, with pauses, and check that the '
            'gyro works'
        )
    # Walking with the sensor blurs gravity too much to prove a layout, but not to fit one.
    walked = _plausible(brief.cost)[gyro] and np.median(brief.cost[gyro]) < np.log(WALKING**2)
    tilted = decisive or (bool(walked) and leans(samples, force, LEAN))
    return Layout(PERMUTATIONS[gyro], gain or 1.0, tilted, mag, hard_iron)


def describe(permutation: Array) -> str:
    """Say which of a sensor's axes are the true x, y and z, as in `y, x, -z`."""
    return ', '.join('-' * int(row.sum() < 0) + 'xyz'[abs(row).argmax()] for row in permutation)


def _decisive(short: Integration, gravity: Scores) -> bool:
    return short.swing > MIN_SWING and bool(gravity.explained.max() > GRAVITY_EXPLAINED)


def _refutes(gravity: Scores) -> bool:
    """Whether some other layout does far better than the gyro's own, and than no turning."""
    best = gravity.explained.max()
    return bool(best > 0 and 1 - gravity.explained[0] > REFUTED * (1 - best))


def _range(gain: float) -> float:
    return 1.0 if gain <= 0 or 1 / RANGE_TOLERANCE < gain < RANGE_TOLERANCE else float(gain)


def _field_scores(samples: Samples, rate: Array) -> Scores | None:
    if not samples.has_field.any():
        return None
    known = maximum_filter1d(samples.has_field, samples.count(MAX_FIELD_PAUSE))
    scores = candidates.by_regression(samples, rate, samples.filled_field(), known)
    return scores if scores.explained.max() > FIELD_EXPLAINED else None


def _gravity_scores(integration: Integration, gain: float | None) -> Scores:
    """Score the layouts at a known gain; else at one, unless another explains far more."""
    plain = integration.scores(gain or 1.0)
    if gain is not None or integration.swing < MIN_SWING or integration.speed == 0.0:
        return plain
    tried = [plain]
    if plain.explained.max() < SURELY_EXPLAINED:
        tried += map(integration.scores, SPEEDS / integration.speed)
    rough = min(tried, key=lambda scores: scores.cost.sum(axis=1).min())
    best = rough.cost.sum(axis=1).argmin()
    search = minimize_scalar(
        lambda factor: integration.cost(factor * rough.gain[best] * PERMUTATIONS[best]),
        bounds=(0.6, 1.7),
        method='bounded',
        options={'xatol': 0.01},
    )
    if (gain := _range(search.x * rough.gain[best])) == 1.0:
        return plain
    other = integration.scores(gain)
    return other if 1 - other.explained.max() < (1 - max(plain.explained.max(), 0.0)) / 4 else plain


def leans(samples: Samples, force: Array, angle: float) -> bool:
    """Whether the force points away from its usual direction for a while, at gravity's size."""
    smooth = uniform_filter1d(force, samples.count(1.0), axis=0)
    sizes = np.linalg.norm(smooth, axis=1)
    usual = np.median(smooth, axis=0)
    away = smooth @ usual < np.cos(angle) * sizes * np.linalg.norm(usual)
    return bool(np.sum(away & (abs(sizes / np.median(sizes) - 1) < 0.1)) > samples.count(LEAN_TIME))


def _plausible(cost: Array) -> NDArray[np.bool_]:
    """Mark the candidates that do not clearly lose to the best, in a paired test over groups."""
    loss = cost - cost[cost.sum(axis=1).argmin()]
    error = loss.std(axis=1) * np.sqrt(loss.shape[1])
    return np.asarray(loss.sum(axis=1) <= np.maximum(MIN_SIGNIFICANCE * error, MIN_LOSS))


def _choose(plausible: NDArray[np.bool_]) -> tuple[int, int]:
    """Return the gyro's and the field's layout: as they are if that may be, else the only other."""
    if plausible[0, 0]:
        return 0, 0
    if plausible.sum() != 1:
        raise CalibrationError(
            'the sensors disagree on their axes, and this motion does not show which are swapped '
            'or reversed: turn the sensor by hand onto each of its sides, for a minute or more'
        )
    gyro, mag = np.argwhere(plausible)[0].tolist()
    return gyro, mag
