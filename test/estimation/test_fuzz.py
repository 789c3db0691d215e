import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support.scenes import tilt

from quat_attitude import AttitudeFilter
from quat_attitude.simulation import simulate

MOTIONS = ['static', 'tumble']
numbers = st.floats()
plausible = st.floats(-20.0, 20.0)
vectors = st.tuples(numbers, numbers, numbers) | st.tuples(plausible, plausible, plausible)
steps = st.floats() | st.floats(0.0, 0.3)
bursts = st.tuples(st.integers(1, 30), steps, vectors, st.none() | vectors, st.none() | vectors)


def good(motion, sampling='average'):
    bias = (0.01, 0.02, -0.01)
    return simulate(31.0, motion=motion, rate=20.0, gyro_bias=bias, gyro_sampling=sampling)


def assert_sound(wxyz, variance, bias):
    assert np.linalg.norm(wxyz, axis=-1) == pytest.approx(1.0, abs=1e-9)
    assert np.isfinite([variance, bias]).all()
    assert np.min(variance) > 0.0


def assert_recovers(attitude, t, scene):
    result = attitude.update_batch(t + scene.t, scene.gyr, scene.acc, scene.mag)
    assert_sound(result.wxyz, result.variance, result.bias)
    assert tilt(result, scene)[scene.t >= 30.0].max() < 1.0


@settings(max_examples=60, phases=[Phase.generate])
@given(
    st.lists(bursts, max_size=12), st.sampled_from(['average', 'instant']), st.sampled_from(MOTIONS)
)
def test_any_floats_give_unit_quaternions_and_tilt_recovers(garbage, sampling, motion):
    attitude, t = AttitudeFilter(gyro_sampling=sampling), 0.0
    for count, step, *sample in garbage:
        for _ in range(count):
            stamp = t + step
            t = stamp if abs(stamp) < 1e9 else t
            assert_sound(attitude.update(stamp, *sample).wxyz, attitude.variance, attitude.bias)
    assert_recovers(attitude, t + 0.05, good(motion, sampling))


@pytest.mark.parametrize('seed', range(12))
def test_tilt_recovers_from_noise_of_any_size_in_the_midst_of_good_data(seed):
    random, scene, attitude = np.random.default_rng(seed), good(MOTIONS[seed % 2]), AttitudeFilter()
    attitude.update_batch(scene.t[:200], scene.gyr[:200], scene.acc[:200], scene.mag[:200])
    count = random.integers(1, 400)
    t = 10.0 + np.cumsum(random.uniform(0.0, 0.1, count))
    noise = random.normal(size=(3, count, 3)) + random.normal(size=(3, 1, 3))
    result = attitude.update_batch(t, *(noise * 10.0 ** random.uniform(-3, 2, (3, 1, 1))))
    assert_sound(result.wxyz, result.variance, result.bias)
    assert_recovers(attitude, t[-1] + 0.05, scene)
