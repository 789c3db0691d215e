import numpy as np
import pytest
from support.once import simulate
from support.scenes import between, felt, noticed, run, tilt, total, turning, yaw

from quat_attitude import AttitudeFilter
from quat_attitude.simulation.sensor import EARTH_FIELD

BIAS = (0.01, -0.02, 0.015)
MAGNET = np.array([25e-6, -5e-6, 15e-6])


def test_no_field_can_touch_tilt():
    scene = simulate(30.0, gyro_bias=BIAS)
    mag = np.random.default_rng(0).normal(size=scene.mag.shape).cumsum(axis=0)
    mag[:703] = np.nan
    assert tilt(run(scene, mag=mag), run(scene, mag=None)).max() < 1e-10


@pytest.mark.parametrize('fixed_to', ['world', 'sensor'])
@pytest.mark.parametrize('motion', ['static', 'spin', 'tumble'])
def test_heading_holds_while_a_magnet_is_near(motion, fixed_to):
    scene = simulate(60.0, motion=motion, gyro_bias=BIAS)
    near = between(scene, 30.0, 42.0)[:, None]
    mag = scene.mag + near * (felt(scene, MAGNET) if fixed_to == 'world' else MAGNET)
    result = run(scene, mag=mag)
    assert noticed(result) == {}
    # Followed, the magnet would turn it by 59 deg. A spin from the start leaves the bias vague.
    assert total(result, scene)[3000:].max() < (5.0 if motion == 'spin' else 2.0)


def test_the_disturbance_is_reported_while_it_lasts():
    scene = simulate(15.0, motion='static')
    mag = scene.mag + between(scene, 5.0, 10.0)[:, None] * MAGNET
    attitude = AttitudeFilter()
    flags = [
        attitude.update_batch(scene.t[i], scene.gyr[i], scene.acc[i], mag[i]).status
        for i in np.arange(1500).reshape(3, 500)
    ]
    assert [status.magnetic_disturbance for status in flags] == [False, True, False]


@pytest.mark.parametrize('motion', ['static', 'spin', 'tumble', 'drive'])
def test_a_lasting_new_field_is_accepted_in_the_end(motion):
    scene = simulate(160.0, motion=motion, rate=25.0, gyro_bias=BIAS)
    mag = scene.mag + (scene.t[:, None] > 20.0) * felt(scene, MAGNET)
    result = run(scene, mag=mag)
    east, north, _ = EARTH_FIELD + MAGNET
    assert noticed(result) == {'new_field': 1}
    assert total(result, scene)[-1] == pytest.approx(np.degrees(np.arctan2(east, north)), abs=2.0)
    assert not result.status.magnetic_disturbance


def test_a_start_in_a_disturbance_is_put_right_and_leaves_no_bias():
    scene = simulate(40.0, motion='tumble', gyro_bias=BIAS)
    mag = scene.mag + between(scene, 0.0, 2.0)[:, None] * felt(scene, MAGNET)
    result = run(scene, mag=mag)
    assert total(result, scene)[100] > 45.0
    assert total(result, scene)[3500:].max() < 2.0
    assert result.bias[-1] == pytest.approx(BIAS, abs=2e-3)


@pytest.mark.parametrize('size', [0.2, 1.0, 5.0])
@pytest.mark.parametrize('motion', ['spin', 'tumble'])
def test_hard_iron_is_learned_where_the_sensor_turns(motion, size):
    scene = simulate(60.0, motion=motion, gyro_bias=BIAS, hard_iron=size * MAGNET)
    error = total(run(scene), scene)
    assert error[0] > 10.0
    assert error[4000:].max() < 2.0


def test_learned_iron_outlasts_a_long_stop():
    scene = turning([(5.0, 0.0), (30.0, 30.0), (150.0, 0.0)], rate=25.0)
    result = run(scene, mag=scene.mag + MAGNET)
    assert total(result, scene)[scene.t > 35.0].max() < 2.0


def test_known_hard_iron_is_subtracted():
    scene = simulate(2.0, motion='static', hard_iron=MAGNET)
    offsets = dict(zip(('mag_bias_x', 'mag_bias_y', 'mag_bias_z'), MAGNET, strict=True))
    assert total(run(scene, **offsets), scene)[-1] < 0.3


def test_the_field_reveals_a_vertical_bias_that_gravity_cannot():
    scene = simulate(60.0, motion='spin', gyro_bias=(0.0, 0.0, np.radians(5.0)))
    result = run(scene)
    assert result.bias[-1] == pytest.approx(scene.bias[-1], abs=2e-3)
    assert total(result, scene)[4000:].max() < 2.0


@pytest.mark.parametrize('speed', [0.5, -1.0, 4.0])
def test_the_field_tells_a_slow_turn_from_bias_even_at_the_start(speed):
    scene = turning([(60.0, speed), (30.0, 0.0)], bias=(0.0, 0.0, 0.004))
    result = run(scene)
    assert result.bias[5900] == pytest.approx(scene.bias, abs=1e-3)
    assert total(result, scene)[3000:].max() < 2.0


@pytest.mark.parametrize('mag_rate', [1.0, 10.0])
def test_a_slow_magnetometer_is_enough(mag_rate):
    scene = simulate(40.0, motion='spin', gyro_bias=BIAS, mag_rate=mag_rate)
    assert total(run(scene), scene)[2000:].max() < 1.0


def test_a_magnetometer_that_stops_leaves_the_heading_to_the_gyro():
    scene = simulate(50.0, motion='spin', gyro_bias=BIAS)
    result = run(scene, mag=np.where(scene.t[:, None] < 30.0, scene.mag, np.nan))
    assert result.accepted.all()
    assert not result.status.using_mag
    assert total(result, scene)[3000:].max() < 2.0
    assert result.variance[-1, 2] > 1.5 * result.variance[3000, 2]


def test_heading_returns_after_a_long_time_without_a_field():
    scene = simulate(130.0, motion='spin', rate=25.0, gyro_bias=(0.0, 0.0, 0.03))
    result = run(scene, mag=np.where(between(scene, 0.5, 100.0)[:, None], np.nan, scene.mag))
    assert total(result, scene)[2490] > 45.0
    assert total(result, scene)[scene.t > 120.0].max() < 2.0


def test_without_a_field_yaw_starts_at_initial_rpy():
    scene = simulate(1.0, motion='static', mount_rpy=(0.4, -0.3, 2.0))
    result = run(scene, mag=None, initial_rpy=(0.0, 0.0, np.radians(30.0)))
    assert yaw(result) == pytest.approx(30.0, abs=0.2)


@pytest.mark.parametrize('seconds', [1.0, 3.0, 10.0])
def test_a_field_that_was_taken_in_a_disturbance_is_let_go(seconds):
    scene = simulate(120.0, motion='spin')
    mag = scene.mag + between(scene, 0.0, seconds)[:, None] * felt(scene, MAGNET)
    assert total(run(scene, mag=mag), scene)[scene.t > seconds + 30.0].max() < 3.0
