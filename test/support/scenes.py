"""Sensor data for the estimator's tests, and errors in degrees."""

import numpy as np

from quat_attitude import estimate
from quat_attitude.geometry import arrays
from quat_attitude.simulation.kinematics import GRAVITY, into
from quat_attitude.simulation.sensor import Simulation, ideal_field, with_errors


def run(scene, **changes):
    """Estimate on a scene; keywords replace its arrays or go to `estimate`."""
    data = {key: changes.pop(key, getattr(scene, key)) for key in ('t', 'gyr', 'acc', 'mag')}
    return estimate(**data, **changes)


def total(result, scene):
    return np.degrees(arrays.total_error(result.wxyz, scene.wxyz))


def tilt(result, scene):
    return np.degrees(arrays.inclination_error(result.wxyz, scene.wxyz))


def yaw(result):
    return np.degrees(np.unwrap(arrays.to_rpy(result.wxyz)[:, 2]))


def noticed(result):
    return {cause: count for cause, count in result.status.counts.items() if count}


def between(scene, start, end):
    return (scene.t >= start) & (scene.t < end)


def felt(scene, world_vector):
    """A vector of the world in the sensor's frame, a row for each sample."""
    return into(scene.wxyz, world_vector)


def turning(rates, axis=(0, 0, 1), bias=(0, 0, 0), rate=100.0):
    """A noisy sensor that turns about one axis; `rates` holds (seconds, deg/s) pairs."""
    speed = np.radians(np.concatenate([np.full(round(s * rate), w) for s, w in rates]))
    wxyz = arrays.from_rotvec(np.outer(np.cumsum(speed) / rate, axis))
    gyr, acc = np.outer(speed, axis), into(wxyz, GRAVITY)
    draws = np.random.default_rng(0).normal(size=(3, len(speed), 3))
    gyr = with_errors(gyr, bias, 2e-4, rate, draws[0])
    acc = with_errors(acc, 0.0, 2e-3, rate, draws[1])
    mag = with_errors(ideal_field(wxyz), 0.0, 3e-8, rate, draws[2])
    t, at_rest = np.arange(len(speed)) / rate, np.zeros((2, len(speed), 3))
    return Simulation(t, gyr, acc, mag, wxyz, wxyz, np.array(bias), *at_rest)
