"""Each filter at its documented defaults, as a function from a trial to attitudes in ENU."""

from collections.abc import Callable
from typing import Any

import ahrs
import imufusion
import numpy as np
import vqf

from bench.accuracy.trials import Trial
from quat_attitude import estimate
from quat_attitude.estimation.batch import Estimate
from quat_attitude.estimation.settings import STANDARD_GRAVITY, FilterSettings
from quat_attitude.estimation.stateless import attitude_from_vectors
from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import about_z
from quat_attitude.geometry.checks import Array

_ENU_FROM_NWU = about_z(np.pi / 2)


def ours(trial: Trial, **options: Any) -> Estimate:
    """This package."""
    readings = (trial.t, trial.gyr, trial.acc, trial.mag, trial.velocity)
    return estimate(*readings, yaw_rate=trial.yaw_rate, **trial.settings, **options)


def run_vqf(trial: Trial) -> Array:
    """The causal VQF, with bias estimation and disturbance rejection."""
    result = vqf.VQF(trial.dt).updateBatch(trial.gyr, trial.acc, trial.mag)
    return np.asarray(result['quat6D' if trial.mag is None else 'quat9D'])


def run_offline_vqf(trial: Trial) -> Array:
    """The VQF that uses later samples too."""
    result = vqf.offlineVQF(trial.gyr, trial.acc, trial.mag, trial.dt)
    return np.asarray(result['quat6D' if trial.mag is None else 'quat9D'])


def run_fusion(trial: Trial) -> Array:
    """x-io's Fusion, behind its bias estimator."""
    rate = 1.0 / trial.dt
    fusion, bias = imufusion.Ahrs(), imufusion.Bias()
    fusion.set_settings(imufusion.AhrsSettings(sample_rate=rate))
    bias.set_settings(imufusion.BiasSettings(sample_rate=rate))
    gyr, acc = np.degrees(trial.gyr), trial.acc / STANDARD_GRAVITY
    wxyz = np.empty((len(gyr), 4))
    for i in range(len(gyr)):
        if trial.mag is None:
            fusion.update_no_magnetometer(bias.update(gyr[i]), acc[i])
        else:
            fusion.update(bias.update(gyr[i]), acc[i], trial.mag[i])
        wxyz[i] = fusion.get_quaternion()
    return arrays.multiply(_ENU_FROM_NWU, wxyz)


def run_madgwick(trial: Trial) -> Array:
    """Madgwick's filter from `ahrs`, started from the first sample in its own north-west-up."""
    madgwick = ahrs.filters.Madgwick(Dt=trial.dt, mag=trial.mag)
    field = None if trial.mag is None else tuple(trial.mag[0])
    wxyz = np.empty((len(trial.t), 4))
    wxyz[0] = attitude_from_vectors(tuple(trial.acc[0]), field, FilterSettings(world_frame='nwu'))
    for i in range(1, len(wxyz)):
        if trial.mag is None:
            wxyz[i] = madgwick.updateIMU(wxyz[i - 1], trial.gyr[i], trial.acc[i])
        else:
            wxyz[i] = madgwick.updateMARG(wxyz[i - 1], trial.gyr[i], trial.acc[i], trial.mag[i])
    return arrays.multiply(_ENU_FROM_NWU, wxyz)


def predicted(trial: Trial, wxyz: Array, latency: float) -> Array:
    """Give another filter's result the help that the `latency` setting gives ours."""
    return arrays.multiply(wxyz, arrays.from_rotvec(trial.gyr * latency))


PEERS: dict[str, Callable[[Trial], Array]] = {
    'vqf': run_vqf,
    'imufusion': run_fusion,
    'madgwick': run_madgwick,
}
