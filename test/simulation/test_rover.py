import numpy as np
import pytest

from quat_attitude.simulation import rover, simulate
from quat_attitude.simulation.simulator import Simulator


def test_it_drives_round_its_square_and_stops_at_each_corner():
    run = simulate(2 * rover.LAP, motion='rover', rate=50.0)
    corners = run.position[[0, 600, 1050, 1500, 1950, 2600]] / rover.SIDE
    assert corners[:, :2] == pytest.approx(
        np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0), (1, 0)]), abs=1e-6
    )
    assert np.sum(run.wxyz[1:] * run.wxyz[:-1], axis=1).min() > 0.99


def test_its_wheels_have_the_errors_that_are_set():
    errors = {'wheel_size_error': 0.02, 'wheel_track_error': 0.5, 'wheel_imbalance': 0.01}
    run = simulate(13.0, motion='rover', **errors)
    assert run.wheel_velocity[600] == pytest.approx((0.6 * 1.02, 0, 0))
    assert run.wheel_yaw_rate[600] == pytest.approx(0.6 * 0.01 / rover.TRACK)
    assert run.wheel_yaw_rate[1150] == pytest.approx(np.pi / 4 * 1.5 * 1.02)


@pytest.mark.parametrize('motion', ['rover', 'drive', 'multirotor'])
def test_the_position_does_not_depend_on_the_pieces(motion):
    simulator = Simulator(motion=motion, rate=20.0)
    pieces = np.vstack([simulator.generate(count).position for count in (1, 299, 300)])
    assert pieces == pytest.approx(simulate(30.0, motion=motion, rate=20.0).position)
    assert np.linalg.norm(pieces[-1]) > 1.0
