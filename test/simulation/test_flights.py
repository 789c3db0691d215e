import numpy as np
import pytest
from numpy.testing import assert_allclose

from quat_attitude.geometry import arrays
from quat_attitude.simulation import flights, simulate
from quat_attitude.simulation.kinematics import GRAVITY

IDEAL = {'gyro_noise': 0, 'acc_noise': 0, 'gyro_sampling': 'instant'}
LAPS = {'multirotor': flights.MULTIROTOR_LAP, 'fixed_wing': flights.FIXED_WING_LAP}


@pytest.mark.parametrize('motion', LAPS)
def test_a_lap_leaves_the_ground_and_ends_on_it_at_rest(motion):
    run = simulate(LAPS[motion], motion=motion, **IDEAL)
    parked = (run.t < 10) | (run.t > LAPS[motion] - 4)
    assert_allclose(run.gyr[parked], 0, atol=1e-12)
    assert_allclose(run.acc[parked] - GRAVITY, 0, atol=1e-12)
    assert_allclose(run.wxyz[-1], (1, 0, 0, 0), atol=1e-12)
    height = np.cumsum(arrays.rotate(run.wxyz, run.velocity)[:, 2]) / 100
    assert height.max() > 9
    assert abs(height[-1]) < 1


def test_a_multirotor_feels_only_rotor_drag_across_its_thrust():
    run = simulate(flights.MULTIROTOR_LAP, motion='multirotor', **IDEAL)
    assert_allclose(run.acc[:, :2], -0.35 * run.velocity[:, :2], atol=1e-12)
    assert abs(run.velocity[:, :2]).max(axis=0).min() > 2


def test_a_fixed_wing_banks_both_ways_with_no_side_force_and_little_slip():
    run = simulate(flights.FIXED_WING_LAP, motion='fixed_wing', **IDEAL)
    roll = np.degrees(arrays.to_rpy(run.wxyz)[:, 0])
    assert roll.min() < -24 < 24 < roll.max()
    assert abs(run.acc[:, 1]).max() < 0.1
    assert 0.1 < abs(run.velocity[:, 1]).max() < 0.4
