"""How far the position is off on sound wheels, through slips, and on spoiled odometry."""

import numpy as np
import pytest
from support import wheeled
from support.scenes import noticed
from support.scoring import Body

from quat_attitude.geometry import arrays

SEEDS = range(4)

# The scene, its size, and the most percent of the path as a mean over the seeds
DRIVES = [
    ('gentle_arc', 0.5, 2.5),
    ('arc_from_the_start', 1.5, 2.5),
    ('wander', wheeled.CALIBRATED, 2.5),
    ('wander', 0.005, 7.0),
    ('engine_idles', 1.0, 2.5),
    ('warming_shift', 0.3, 2.5),
    ('skid_steer', 1.6, 2.5),
    ('turned_by_hand', 3.0, 2.5),
    ('one_wheel_slips', 0.1, 2.5),
    ('one_wheel_slips', 0.3, 2.5),
    ('one_wheel_slips', 1.5, 2.5),
    ('car_park_ramp', 8.0, 2.5),
]


@pytest.mark.parametrize(('name', 'size', 'limit'), DRIVES)
def test_the_error_is_small_and_the_deviation_covers_it(name, size, limit):
    errors = []
    for seed in SEEDS[: 2 if name == 'warming_shift' else None]:
        scene = getattr(wheeled, name)(seed, size)
        result = scene.reckon()
        errors.append(scene.worst_error(result))
        assert scene.covered(result) >= 0.85
        assert 100 * np.sqrt(result.position_variance.max()) / scene.path() <= 5 * limit
    assert np.mean(errors) <= limit


@pytest.mark.parametrize('slope', [3.0, 8.0, -14.0])
def test_a_ramp_gives_its_height(slope):
    for seed in SEEDS:
        scene = wheeled.car_park_ramp(seed, slope)
        assert scene.reckon().position[-1, 2] == pytest.approx(scene.position[-1, 2], rel=0.05)


def test_planar_has_no_height_and_the_distance_along_the_level():
    scene = wheeled.car_park_ramp(0, 14.0)
    full, flat = scene.reckon(), scene.reckon(planar=True)
    assert np.array_equal(flat.position, full.position * (1, 1, 0))
    assert np.array_equal(flat.wxyz, full.wxyz)
    assert not flat.velocity[:, 2].any()
    climbing = np.mean(flat.velocity[3000:5000, 0] / full.velocity[3000:5000, 0])
    assert climbing == pytest.approx(np.cos(np.radians(14.0)), abs=0.002)


@pytest.mark.parametrize('seed', SEEDS)
def test_a_holonomic_base(seed):
    scene = wheeled.strafing(seed, 0.8)
    assert scene.worst_error(scene.reckon()) < 1.0


@pytest.mark.parametrize('top', [0.5, 1.5, 12.0])
def test_exact_wheels_keep_their_distance(top):
    for seed in SEEDS:
        body = Body(seed, 90)
        body.speed = top * (body.during(10, 35, 6) + body.during(50, 75, 6))
        scene = wheeled.driven(body, 0.0 * body.t)
        result = scene.reckon(velocity=scene.odometry())
        assert np.linalg.norm(result.position[-1]) == pytest.approx(
            np.linalg.norm(scene.position[-1]), rel=0.001
        )


@pytest.mark.parametrize('slip', [0.2, 0.6, 3.0])
@pytest.mark.parametrize('seconds', [0.5, 3.0])
def test_wheels_that_spin_add_next_to_no_distance(slip, seconds):
    body = Body(0, 60)
    body.speed = 0.5 * body.rise(10, 1)
    spun = slip * body.during(30, 30 + seconds, 0.1)
    scene = wheeled.driven(body, 0.0 * body.t, spun=spun)
    result = scene.reckon()
    made = [np.linalg.norm(one.position[4000] - one.position[2900]) for one in (result, scene)]
    assert abs(made[0] - made[1]) < 0.03 * made[1] + 0.1 * slip * seconds
    assert noticed(result).keys() == {'velocity_mismatch'}


@pytest.mark.parametrize('top', [0.4, 2.0])
def test_a_speed_that_is_held_after_a_stop_does_not_carry_it_on(top):
    scene = wheeled.speed_held_after_stop(0, top)
    result = scene.reckon('speed')
    assert np.linalg.norm(result.position[9900] - result.position[4100]) < top
    assert scene.covered(result) >= 0.85


def in_world_axes(scene):
    return arrays.rotate(scene.base_wxyz, scene.twist[:, :1] * (1, 0, 0)) * (1, 1, 0)


def rolling_mean(scene):
    twist = scene.twist.copy()
    twist[::5, 0] = np.convolve(twist[::5, 0], np.full(10, 0.1))[: len(twist[::5])]
    return twist


SPOILED = {
    'in world axes': in_world_axes,
    'next to nothing': lambda scene: 1e-9 * scene.twist,
    'in km/h': lambda scene: 3.6 * scene.twist,
    'reversed': lambda scene: -scene.twist,
    'a rolling mean': rolling_mean,
}


@pytest.mark.parametrize('speed', [0.25, 1.2])
@pytest.mark.parametrize('fault', SPOILED)
def test_the_variance_covers_spoiled_odometry(fault, speed):
    for seed in SEEDS:
        scene = wheeled.errands(seed, speed)
        assert scene.covered(scene.reckon('none', velocity=SPOILED[fault](scene))) >= 0.85


@pytest.mark.parametrize('top', [0.3, 0.8, 1.5])
def test_the_variance_covers_a_strafe_that_is_not_reported(top):
    for seed in SEEDS:
        scene = wheeled.strafing(seed, top)
        assert scene.covered(scene.reckon(velocity=scene.odometry().round(3))) >= 0.85


def test_smoothing_helps_where_the_bias_is_learned_late():
    scenes = [wheeled.wander(seed, 0.02, 120) for seed in SEEDS]
    causal, smoothed = (
        np.mean([scene.worst_error(scene.reckon(smooth=smooth)) for scene in scenes])
        for smooth in (False, True)
    )
    assert smoothed < 0.9 * causal


@pytest.mark.parametrize('size', [35.0, -300.0])
def test_one_wild_speed_now_and_then_adds_no_distance(size):
    scene = wheeled.errands(0)
    sound = scene.reckon().position
    scene.twist[2000::505, 0] = size
    assert np.linalg.norm(scene.reckon().position - sound, axis=1).max() < 0.3
