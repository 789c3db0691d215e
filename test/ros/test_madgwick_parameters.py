"""The parameters of imu_filter_madgwick, with their meaning there."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Vector3Stamped
from scipy.spatial.transform import Rotation
from support.messages import (
    NORTH_AND_DOWN,
    UP,
    angle_between,
    frames_of,
    from_rpy,
    matrix,
    matrix_of,
    xyz_of,
)
from support.rig import Rig

EVERY_PARAMETER = """
imu_filter:
  ros__parameters:
    stateless: false
    use_mag: true
    publish_tf: true
    reverse_tf: true
    fixed_frame: "world"
    constant_dt: 0
    publish_debug_topics: true
    world_frame: "enu"
    gain: 0.1
    zeta: 0
    mag_bias_x: 1.0e-5
    mag_bias_y: -2.0e-5
    mag_bias_z: 0
    orientation_stddev: 2
    remove_gravity_vector: true
    yaw_offset: 1
    declination: 0.25
    time_jump_threshold: 0.5
"""
TRUTH = from_rpy([0.3, -0.2, 0.5])  # the sensor in east, north, up


def at_rest(rotation):
    return {'acc': rotation.inv().apply(UP), 'mag': rotation.inv().apply(NORTH_AND_DOWN)}


@pytest.mark.rclpy
def test_a_file_with_every_parameter(graph, tmp_path):
    path = tmp_path / 'imu_filter.yaml'
    path.write_text(EVERY_PARAMETER)
    angles = [graph.listen(Vector3Stamped, f'/imu/rpy/{name}') for name in ('filtered', 'raw')]
    poses = graph.listen(PoseStamped, '/imu/orientation_filtered')
    rig = Rig(graph, '--params-file', str(path), name='imu_filter', origin_xyz=[1, 2, 3])
    readings = at_rest(TRUTH)
    readings['mag'] += [1e-5, -2e-5, 0.0]
    rig.feed_until(lambda: all(angles) and poses, 'the debug topics', **readings)

    turned = [0.3, -0.2, 0.5 + 1.0 - 0.25]
    data = rig.data[-1]
    assert angle_between(data.orientation, from_rpy(turned)) < 1e-6
    np.testing.assert_allclose(data.orientation_covariance, 4.0 * np.eye(3).ravel())
    np.testing.assert_allclose(xyz_of(data.linear_acceleration), 0.0, atol=1e-4)
    assert frames_of(rig.transform()) == ('imu_link', 'world')
    forward = matrix([1.0, 2.0, 3.0], from_rpy(turned))
    np.testing.assert_allclose(matrix_of(rig.transform()) @ forward, np.eye(4), atol=1e-5)
    for received in angles:
        np.testing.assert_allclose(xyz_of(received[-1].vector), turned, atol=1e-6)
    assert poses[0] in rig.poses
    assert rig.process.output.count('gain and zeta have no effect') == 1
    assert 'unknown' not in rig.process.output


@pytest.mark.parametrize(
    ('world_frame', 'rows'),
    [('ned', [[0, 1, 0], [1, 0, 0], [0, 0, -1]]), ('nwu', [[0, 1, 0], [-1, 0, 0], [0, 0, 1]])],
)
def test_world_frame(graph, world_frame, rows):
    rig = Rig(graph, world_frame=world_frame, remove_gravity_vector=True)
    data = rig.feed(**at_rest(TRUTH))
    expected = Rotation.from_matrix(rows) * TRUTH
    assert angle_between(data.orientation, expected) < 1e-9
    assert angle_between(rig.transform().transform.rotation, expected) < 1e-9
    np.testing.assert_allclose(xyz_of(data.linear_acceleration), 0.0, atol=1e-9)


def test_stateless_follows_each_sample_and_ignores_the_gyro(graph):
    rig = Rig(graph, stateless=True)
    for truth in (TRUTH, from_rpy([math.pi, 0.4, -2.0]), TRUTH):
        assert angle_between(rig.feed(gyr=(1, 2, 3), **at_rest(truth)).orientation, truth) < 1e-9


def test_use_mag_and_publish_tf_switch_off(graph):
    rig = Rig(graph, use_mag=False, publish_tf=False)
    data = rig.feed(50, **at_rest(TRUTH))
    assert angle_between(data.orientation, from_rpy([0.3, -0.2, 0.0])) < 1e-6
    assert not rig.transforms
    assert not graph.node.count_publishers('/imu/rpy/filtered')


@pytest.mark.parametrize(('world_frame', 'yaw'), [('nwu', -math.pi / 2), ('ned', math.pi / 2)])
def test_initial_rpy_gives_madgwicks_start_without_a_field(graph, world_frame, yaw):
    rig = Rig(graph, world_frame=world_frame, initial_rpy=[0.0, 0.0, yaw])
    roll = math.pi if world_frame == 'ned' else 0.0  # z is up on the sensor
    assert angle_between(rig.feed(acc=UP).orientation, from_rpy([roll, 0.0, yaw])) < 1e-9
