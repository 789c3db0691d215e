"""A simulated run as tests use it: readings to spoil, and the samples to score an estimate on."""

import dataclasses

import numpy as np

from quat_attitude.geometry import arrays
from quat_attitude.simulation import body

GYRO_NOISE, ACC_NOISE, MAG_NOISE = 1.5e-4, 2e-3, 3e-8  # densities of a consumer part, SI/sqrt(Hz)


@dataclasses.dataclass
class Situation:
    """What a sensor read and what really happened, a row for each sample."""

    t: np.ndarray
    gyr: np.ndarray
    acc: np.ndarray
    mag: np.ndarray | None
    wxyz: np.ndarray  # sensor to east, north, up
    base_wxyz: np.ndarray
    velocity: np.ndarray  # of the base, in its own axes
    bias: np.ndarray  # the gyro's, at the start
    valid: np.ndarray  # the samples to score
    position: np.ndarray  # of the base

    @property
    def speed(self):
        """The true forward speed."""
        return self.velocity[:, 0]

    def odometry(self, rate=20, scale=1.0, noise=0.0, seed=0):
        """What wheels report, as `velocity=` takes it: forward speed alone, NaN in between."""
        due = np.diff(np.floor(self.t * rate + 1e-6), prepend=-1) > 0
        reported = np.full_like(self.velocity, np.nan)
        jitter = np.random.default_rng(seed).normal(0, noise, due.sum())
        reported[due, 0] = scale * self.speed[due] + jitter
        return reported

    def tilt_rms(self, result):
        """The inclination error over the scored samples, in degrees."""
        return _rms_deg(arrays.inclination_error(result.wxyz, self.wxyz)[self.valid])

    def yaw_rms(self, result):
        """The heading error likewise; with no field, from where the scoring starts."""
        error = arrays.multiply(result.wxyz, arrays.conjugate(self.wxyz))[self.valid]
        heading = (error[:, 0] + 1j * error[:, 3]) ** 2
        return _rms_deg(np.angle(heading / heading[0] if self.mag is None else heading))


def _rms_deg(angles):
    return float(np.degrees(np.sqrt(np.mean(angles**2))))


class Body(body.Body):
    """A motion under construction that ends as a Situation: set its curves, then call `sense`."""

    def sense(self, mag=False, mount=(0, 0, 0), arm=(0, 0, 0), bias=0.005, noise=1.0, score=10.0):
        """Read the motion with an IMU at `arm`, turned by `mount`, and score from `score` s on.

        `bias` is the deviation of the gyro's random bias; `noise` scales all white noise.
        """
        run = self.measure(
            mount_xyz=arm,
            mount_rpy=mount,
            bias_deviation=bias,
            gyro_noise=noise * GYRO_NOISE,
            acc_noise=noise * ACC_NOISE,
            mag_noise=noise * MAG_NOISE,
        )
        changes = {'mag': run.mag if mag else None, 'bias': run.bias[0], 'valid': run.t >= score}
        names = (field.name for field in dataclasses.fields(Situation))
        return Situation(**{name: (vars(run) | changes)[name] for name in names})
