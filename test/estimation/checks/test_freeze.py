import numpy as np
import pytest
from support import situations
from support.scenes import noticed, run, tilt, total, yaw


@pytest.mark.parametrize(
    ('seed', 'frozen', 'rate', 'mag'), [(0, 30, 100, False), (1, 3, 20, False), (2, 10, 400, True)]
)
def test_a_freeze_is_named_within_two_seconds_and_the_variance_shows_it(seed, frozen, rate, mag):
    scene = situations.imu_freezes(seed, frozen, after=15, seconds=75, rate=rate, mag=mag)
    first, last = np.flatnonzero((np.diff(scene.gyr, axis=0) == 0).all(axis=1))[[0, -1]]
    named = first + 2 * rate
    early = run(scene, t=scene.t[:named], gyr=scene.gyr[:named], acc=scene.acc[:named], mag=None)
    assert noticed(early) == {'frozen': 1}

    result = run(scene)
    assert noticed(result) == {'frozen': 1}
    assert np.ptp(yaw(result)[named:last]) < 1.0
    deviation = np.degrees(np.sqrt(result.variance[:, 2]))
    assert (total(result, scene) < 3.0 * deviation)[named:].all()
    assert deviation.max() < 105.0  # a wholly unknown angle has 180 / sqrt(3)
    assert not mag or deviation[-1] < 0.2
    assert tilt(result, scene)[last + 10 * rate :].max() < 1.0
    assert not mag or total(result, scene)[last + 10 * rate :].max() < 3.0


def test_a_freeze_at_rest_is_named_too():
    scene = situations.rover(0, seconds=8)
    scene.gyr[500:], scene.acc[500:] = scene.gyr[500], scene.acc[500]
    assert noticed(run(scene)) == {'frozen': 1}


def test_a_noise_free_steady_turn_is_integrated():
    scene = situations.spin_off_centre(0, 0.5, (0, 0, 0), seconds=20, noise=0.0, bias=0.0)
    scene.gyr[:], scene.acc[:] = scene.gyr.round(9), scene.acc.round(9)
    result = run(scene)
    assert noticed(result) == {}
    assert scene.yaw_rms(result) < 0.1


def test_a_coarse_gyro_in_steady_motion_is_not_frozen():
    scene = situations.rover(0, seconds=60, bias=0.0)
    assert noticed(run(scene, gyr=(scene.gyr + 0.01).round(2))) == {}
