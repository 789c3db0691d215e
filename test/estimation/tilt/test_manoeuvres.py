"""Healthy sensors in motions that look like tilt, bias or a fault."""

import numpy as np
import pytest
from support import situations
from support.scenes import noticed, run

TURNED = (0.7, -2.0, 1.1)


def healthy(scene):
    result = run(scene)
    assert noticed(result) == {}
    return result


@pytest.mark.parametrize(
    ('seed', 'speed', 'radius', 'mount'),
    [
        (0, 25, 800, (0, 0, 0)),
        (1, 12, -250, TURNED),
        (2, 40, 2000, (0, 0, 0)),
        (3, 33, 600, TURNED),
    ],
)
def test_a_long_bend_is_neither_tilt_nor_bias(seed, speed, radius, mount):
    scene = situations.motorway_curve(seed, speed, radius, mount=mount)
    result = healthy(scene)
    assert scene.tilt_rms(result) < 1.0
    assert scene.yaw_rms(result) < 2.0


@pytest.mark.parametrize(
    ('seed', 'bank_deg', 'speed', 'limit'),
    [(0, 15, 50, 2.0), (1, -10, 35, 2.0), (2, 20, 80, 4.0), (3, 25, 18, 1.0), (4, -40, 25, 1.0)],
)
def test_an_aircraft_keeps_its_bank(seed, bank_deg, speed, limit):
    scene = situations.fixed_wing_loiter(
        seed, bank_deg, speed, mount=TURNED if seed % 2 else (0, 0, 0)
    )
    assert scene.tilt_rms(healthy(scene)) < limit


@pytest.mark.parametrize(
    ('seed', 'warming', 'axis', 'seconds'),
    [(0, 1.0, 2, 600), (1, -2.0, 2, 600), (2, 0.4, 2, 200), (3, 1.0, 0, 600), (4, 1.0, 2, 300)],
)
def test_a_bias_that_has_warmed_is_learned_at_the_next_stop(seed, warming, axis, seconds):
    scene = situations.parked_after_warming(seed, warming, axis, seconds)
    result = healthy(scene)
    assert result.status.at_rest
    assert scene.yaw_rms(result) < 5.0
    assert scene.tilt_rms(result) < 0.5


@pytest.mark.parametrize(('seed', 'factor'), [(0, 1.015), (1, 0.97), (2, 1.005), (3, 1.05)])
def test_a_clean_field_corrects_the_scale_of_the_gyro(seed, factor):
    scene = situations.gyro_scale(seed, factor)
    assert scene.yaw_rms(healthy(scene)) < 0.3 + 40.0 * abs(factor - 1.0)  # 0.9 deg at 1.5 %


@pytest.mark.parametrize(
    ('seed', 'offset'), [(0, (0.25, -0.1, -0.4)), (1, (-0.1, 0.3, 0.2)), (2, (0.2, 0.2, 0.0))]
)
def test_the_offset_of_the_accelerometer_is_learned_as_the_robot_turns(seed, offset):
    scene = situations.accelerometer_offset(seed, offset)
    assert scene.tilt_rms(healthy(scene)) < 1.2
    assert np.degrees(np.hypot(*offset[:2]) / 9.81) > 1.5  # what it would cost
