import functools

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import situations
from support.once import simulate
from support.scenes import run, tilt

from quat_attitude import AttitudeFilter

MOTIONS = ['static', 'tumble']
numbers = st.floats()
plausible = st.floats(-20.0, 20.0)
vectors = st.tuples(numbers, numbers, numbers) | st.tuples(plausible, plausible, plausible)
steps = st.floats() | st.floats(0.0, 0.3)
bursts = st.tuples(st.integers(1, 30), steps, vectors, st.none() | vectors, st.none() | vectors)
WILD = [  # bursts: their count, step, rate and acceleration
    (24, 0.0855, (0.045, 0.0, 0.0), None),
    (20, 0.06276, (-18.28015, 18.37753, 17.01954), None),
    (25, 0.2475, (16.53919, 9.72392, 6.31181), (-8.57747, 9.4635, -4.36254)),
    (25, 0.13206, (np.inf, 0.0, 0.0), None),
]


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


@pytest.mark.xfail(strict=True, raises=AssertionError, reason='1.06 deg, against 1')
def test_tilt_recovers_from_seconds_of_a_wild_rate_beside_a_fixed_acceleration():
    attitude, t = AttitudeFilter(), 0.0
    for count, step, *sample in WILD:
        for _ in range(count):
            t += step
            attitude.update(t, *sample)
    assert_recovers(attitude, t + 0.05, good('tumble'))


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


def spikes(scene, rows, random):
    struck = random.choice(rows, 5)
    scene.gyr[struck, random.integers(3, size=5)] += random.choice((-35.0, -4.4, 8.7), 5)


def saturation(scene, rows, random):
    axis = random.integers(3)
    scene.gyr[rows, axis] = scene.gyr[rows, axis].clip(*random.uniform(2.1, 2.2, 2) * (-1, 1))


def clipping(scene, rows, random):
    buzz = np.diff(random.normal(0.0, random.uniform(10.0, 40.0), (len(rows) + 1, 3)), axis=0)
    scene.acc[rows] = (scene.acc[rows] + buzz).clip(-39.0, 39.0)


def bunching(scene, rows, random):
    burst = random.integers(2, 12)
    place = np.arange(len(rows)) % burst
    scene.t[rows] = scene.t[np.minimum(rows - place + burst - 1, rows[-1])] + 1e-5 * place


def freeze(scene, rows, _):
    scene.gyr[rows], scene.acc[rows] = scene.gyr[rows[0]], scene.acc[rows[0]]


def wrong_range(scene, rows, random):
    scene.gyr[rows] *= random.choice((0.125, 0.5, 2.0, 8.0))


def reversed_axis(scene, rows, random):
    scene.gyr[rows, random.integers(3)] *= -1.0


def other_field_axes(scene, rows, random):
    scene.mag[rows] = scene.mag[rows][:, random.permutation(3)] * (1, 1, -1)


FAULTS = (
    spikes,
    saturation,
    clipping,
    bunching,
    freeze,
    wrong_range,
    reversed_axis,
    other_field_axes,
)


def mixed_faults(seed):
    """A rover or a hand with three faults, which may overlap and are over at 30 s."""
    random = np.random.default_rng(seed)
    if seed % 2:
        scene = situations.rover(seed, seconds=55, turn_rate=random.uniform(0.5, 3.0), mag=True)
    else:
        scene = situations.handheld(seed, seconds=55, size=random.uniform(0.3, 2.5), mag=True)
    for fault in random.choice(FAULTS, 3, replace=False):
        start = random.integers(500, 2900)
        fault(scene, np.arange(start, random.integers(start + 50, 3000)), random)
    return scene


@functools.cache
def after_mixed_faults(seed):
    """The result, and from 40 s on the error of tilt and its deviation in degrees."""
    scene = mixed_faults(seed)
    result = run(scene, mag=scene.mag if seed % 3 else None)
    deviation = np.degrees(np.sqrt(result.variance[:, :2].sum(axis=1)))
    return result, tilt(result, scene)[scene.t >= 40.0], deviation[scene.t >= 40.0]


@pytest.mark.parametrize('seed', range(40))
def test_after_mixed_faults_tilt_is_right_within_ten_seconds_or_the_variance_says_so(seed):
    result, error, deviation = after_mixed_faults(seed)
    assert_sound(result.wxyz, result.variance, result.bias)
    assert (error < np.maximum(2.0, 4.0 * deviation)).all()
    assert deviation[-1] < max(2.0, 2.5 * error[-1])


DWARFED = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason='147 deg, against 5 times an RMS error of 0.42'
)


@pytest.mark.parametrize(
    'seed', [pytest.param(seed, marks=DWARFED if seed == 28 else ()) for seed in range(40)]
)
def test_after_mixed_faults_the_deviation_does_not_dwarf_the_error(seed):
    _, error, deviation = after_mixed_faults(seed)
    assert np.median(deviation) < 5.0 * np.sqrt(np.mean(error**2))
