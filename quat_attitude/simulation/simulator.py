"""An endless stream of an IMU's samples, on a base whose motion has a closed form."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from quat_attitude.geometry import arrays, euler
from quat_attitude.geometry.algebra import ZERO, Vector
from quat_attitude.geometry.checks import Array
from quat_attitude.settings import ANGLE, Setting, Settings, setting
from quat_attitude.simulation import rover
from quat_attitude.simulation.kinematics import GRAVITY, Kinematics, into
from quat_attitude.simulation.motions import MOTIONS
from quat_attitude.simulation.sensor import Simulation, ideal_field, with_errors

# Gauss-Legendre points for the mean over a sample's interval; four are exact to degree seven.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_DIFFERENCE_STEP = 1e-5  # s, for the angular acceleration that a lever arm feels
_BLOCK = 4000  # samples made at a time, whose arrays stay in the processor's cache
_MAX_SAMPLES = 10**9  # of one `simulate`: over 200 GB


def _wheel_error(default: float, effect: str) -> float:
    return setting(default, f'Share by which {effect}.', low=-0.5, high=2.0)


@dataclass(frozen=True)
class SimSettings(Settings):
    """What is simulated. The default noise is that of a consumer MEMS part."""

    motion: str = setting('tumble', 'How the base moves.', choices=tuple(MOTIONS))
    rate: float = setting(100.0, 'Sample rate.', unit='Hz', low=1.0, high=20000.0)
    mag_rate: float = setting(
        0.0, 'Magnetometer rate; 0 gives a field with every sample.', unit='Hz', low=0.0
    )
    stamp_jitter: float = setting(
        0.0, 'Largest shift of a sample in time, as a fraction of the period.', low=0.0, high=0.45
    )
    gyro_only: bool = setting(False, 'Give no acceleration and no field.')
    gyro_sampling: str = setting(
        'average',
        'Whether a sample is the mean since the last stamp or the value at its own.',
        choices=('average', 'instant'),
    )
    gyro_noise: float = setting(2e-4, 'Gyro noise density.', unit='rad/s/sqrt(Hz)', low=0.0)
    acc_noise: float = setting(2e-3, 'Accelerometer noise density.', unit='m/s^2/sqrt(Hz)', low=0.0)
    mag_noise: float = setting(3e-8, 'Magnetometer noise density.', unit='T/sqrt(Hz)', low=0.0)
    gyro_bias: Vector = setting(ZERO, 'Gyro bias at the start.', unit='rad/s')
    gyro_bias_walk: float = setting(
        0.0, 'Random walk of the gyro bias.', unit='rad/s/sqrt(s)', low=0.0
    )
    acc_bias: Vector = setting(ZERO, 'Accelerometer bias.', unit='m/s^2')
    hard_iron: Vector = setting(ZERO, 'Field that turns with the sensor.', unit='T')
    mount_xyz: Vector = setting(ZERO, 'Position of the sensor on the base.', unit='m')
    mount_rpy: Vector = setting(ZERO, 'Roll, pitch and yaw of the sensor on the base.', **ANGLE)
    seed: int = setting(0, 'Seed of all that is random.', low=0)
    wheel_size_error: float = _wheel_error(0.01, "the rover's wheels overstate distance")
    wheel_track_error: float = _wheel_error(0.04, 'they overstate a turn besides')
    wheel_imbalance: float = _wheel_error(0.003, 'the right wheel reports more than the left')


class Simulator:
    """An endless stream of samples, the same however it is cut into calls of `generate`."""

    def __init__(self, **settings: Any) -> None:
        self.settings = SimSettings.from_mapping(settings)
        self._motion = MOTIONS[self.settings.motion]
        self._base_imu = euler.from_rpy(*self.settings.mount_rpy)
        self._random = np.random.default_rng(self.settings.seed)
        self._stamp_random = np.random.default_rng([self.settings.seed, 1])
        self._count = 0
        self._last_t = -1.0 / self.settings.rate
        self._bias = np.array(self.settings.gyro_bias)
        self._position = np.zeros(3)

    def generate(self, count: int) -> Simulation:
        """Return the next `count` samples."""
        if count < 1:
            raise ValueError(f'count must be 1 or more, got {count}')
        whole: dict[str, Any] = dict.fromkeys(field.name for field in fields(Simulation))
        for start in range(0, count, _BLOCK):
            for name, part in vars(self._block(min(_BLOCK, count - start))).items():
                if part is not None:
                    if start == 0:
                        whole[name] = np.empty((count, *part.shape[1:]))
                    whole[name][start : start + _BLOCK] = part
        return Simulation(**whole)

    def _block(self, count: int) -> Simulation:
        settings = self.settings
        index = self._count + np.arange(count, dtype=np.float64)
        jitter = settings.stamp_jitter * self._stamp_random.uniform(-1.0, 1.0, count)
        t = (index + jitter * (index > 0)) / settings.rate
        dt = np.diff(t, prepend=self._last_t)
        draws = self._random.normal(size=(count, 4, 3))
        gyro_noise, acc_noise, mag_noise, walk = draws.swapaxes(0, 1)
        bias = self._bias + settings.gyro_bias_walk * np.cumsum(walk * np.sqrt(dt)[:, None], axis=0)
        self._count, self._last_t, self._bias = self._count + count, t[-1], bias[-1]

        now = self._motion(t)
        nodes = (t[:, None] - np.outer(dt, 1.0 - _NODES) / 2).ravel()
        within = self._motion(nodes)
        if settings.gyro_sampling == 'instant':
            rate, force = now.rate, self._force(t, now)
        else:
            rate, force = _mean(within.rate), _mean(self._force(nodes, within))
        rate, force = into(self._base_imu, rate), into(self._base_imu, force)
        wxyz = arrays.multiply(now.wxyz, self._base_imu)
        gyr = with_errors(rate, bias, settings.gyro_noise, settings.rate, gyro_noise)
        travel = now.velocity, self._travel(within, dt * (index > 0)), *self._wheels(now)
        if settings.gyro_only:
            return Simulation(t, gyr, None, None, wxyz, now.wxyz, bias, *travel)
        acc = with_errors(force, settings.acc_bias, settings.acc_noise, settings.rate, acc_noise)
        mag = self._field(index, wxyz, mag_noise)
        return Simulation(t, gyr, acc, mag, wxyz, now.wxyz, bias, *travel)

    def _travel(self, within: Kinematics, dt: Array) -> Array:
        """Return the position, by the mean velocity over each step."""
        steps = _mean(arrays.rotate(within.wxyz, within.velocity)) * dt[:, None]
        position = np.asarray(self._position + np.cumsum(steps, axis=0))
        self._position = position[-1]
        return position

    def _wheels(self, now: Kinematics) -> tuple[Array, Array] | tuple[None, None]:
        s = self.settings
        if s.motion != 'rover':
            return None, None
        errors = s.wheel_size_error, s.wheel_track_error, s.wheel_imbalance
        return rover.odometry(rover.rims(now.velocity[:, 0], now.rate[:, 2], *errors))

    def _force(self, t: Array, base: Kinematics) -> Array:
        """Return the specific force at the sensor's place, in the base's axes."""
        force = base.acceleration + into(base.wxyz, GRAVITY)
        arm = self.settings.mount_xyz
        if any(arm):
            change = (
                self._motion(t + _DIFFERENCE_STEP).rate - self._motion(t - _DIFFERENCE_STEP).rate
            )
            force += np.cross(change / (2 * _DIFFERENCE_STEP), arm)
            force += np.cross(base.rate, np.cross(base.rate, arm))
        return force

    def _field(self, index: Array, wxyz: Array, noise: Array) -> Array:
        settings = self.settings
        rate = min(settings.mag_rate or settings.rate, settings.rate)
        field = with_errors(ideal_field(wxyz), settings.hard_iron, settings.mag_noise, rate, noise)
        share = rate / settings.rate
        field[np.floor(index * share) == np.floor((index - 1) * share)] = np.nan
        return field


def _mean(at_nodes: Array) -> Array:
    """Return the mean over each step, from a row for each of its nodes."""
    return np.asarray(at_nodes.T.reshape(3, -1, len(_NODES)) @ (_WEIGHTS / 2)).T


def simulate(duration: float, **settings: Any) -> Simulation:
    """Return `duration` seconds of samples; the keywords are those of SimSettings."""
    simulator = Simulator(**settings)
    rate = simulator.settings.rate
    allowed = Setting('duration', 0.0, '', unit='s', low=0.0, high=_MAX_SAMPLES / rate)
    return simulator.generate(max(1, round(allowed.check(duration) * rate)))
