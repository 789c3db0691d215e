"""The converter, in both directions."""

import math
import os

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, QuaternionStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu
from support.messages import angle_between, from_rpy, header, imu, quaternion, vector, xyz_of
from support.rig import BEST_EFFORT

RPY = [0.3, -0.7, 2.5]
HEADER = header(1_234_567_891, 'some_frame')


class Converter:
    def __init__(self, graph, kind=QuaternionStamped, **parameters):
        self.graph = graph
        self.quaternion_in = graph.publisher(kind, '/quaternion_in', BEST_EFFORT)
        self.euler_in = graph.publisher(Vector3Stamped, '/euler_in', BEST_EFFORT)
        self.euler_out = graph.listen(Vector3Stamped, '/euler_out')
        self.quaternion_out = graph.listen(QuaternionStamped, '/quaternion_out')
        self.process = graph.start('euler_converter_node', **parameters)
        topics = '/quaternion_in', '/euler_in', '/euler_out', '/quaternion_out'
        graph.connect('/euler_converter', *topics)

    def to_euler(self, message):
        return self._answer(self.quaternion_in, message, self.euler_out)

    def to_quaternion(self, angles):
        return self._answer(self.euler_in, stamped_angles(angles), self.quaternion_out)

    def _answer(self, publisher, message, received):
        count = len(received)
        publisher.publish(message)
        self.graph.wait_for_count(received, count + 1)
        return received[count]


def stamped(xyzw):
    return QuaternionStamped(header=HEADER, quaternion=quaternion(xyzw))


def stamped_angles(angles):
    return Vector3Stamped(header=HEADER, vector=vector(angles))


@pytest.mark.rclpy
def test_both_directions_keep_the_header_and_hold_at_the_poles(graph):
    converter = Converter(graph)
    angles = converter.to_euler(stamped(-3.0 * from_rpy(RPY).as_quat()))
    np.testing.assert_allclose(xyz_of(angles.vector), RPY, atol=1e-12)
    back = converter.to_quaternion(RPY)
    assert angle_between(back.quaternion, from_rpy(RPY)) < 1e-12
    assert angles.header == back.header == HEADER

    at_pole = converter.to_euler(stamped(from_rpy([0.2, math.pi / 2, 0.7]).as_quat()))
    np.testing.assert_allclose(xyz_of(at_pole.vector), [0.0, math.pi / 2, 0.5], atol=1e-12)


def test_axes_degrees_and_unwrap_change_at_run_time(graph):
    converter = Converter(graph, axes='rzxz', degrees=True)
    rotation = Rotation.from_euler('ZXZ', [30, 50, -100], degrees=True)
    angles = converter.to_euler(stamped(rotation.as_quat()))
    np.testing.assert_allclose(xyz_of(angles.vector), [30, 50, -100])
    assert angle_between(converter.to_quaternion([30, 50, -100]).quaternion, rotation) < 1e-12

    assert graph.set_parameters(
        '/euler_converter', axes='sxyz', degrees=False, unwrap=True
    ).successful
    yaws = np.arange(0.0, 15.0, 1.5)
    turns = [converter.to_euler(stamped(from_rpy([0, 0, yaw]).as_quat())) for yaw in yaws]
    np.testing.assert_allclose([one.vector.z for one in turns], yaws, atol=1e-12)


def test_the_quaternions_sign_is_continuous_through_half_a_turn(graph):
    converter = Converter(graph)
    before, after = (converter.to_quaternion([0, 0, yaw]).quaternion for yaw in (3.1, -3.1))
    assert after.z == pytest.approx(before.z)


@pytest.mark.parametrize('input_type', ['imu', 'pose', 'odometry'])
@pytest.mark.rclpy
def test_other_messages_carry_the_quaternion(graph, input_type):
    orientation = quaternion(from_rpy(RPY).as_quat())
    pose = PoseStamped(header=HEADER)
    odometry = Odometry(header=HEADER, child_frame_id='base_link')
    pose.pose.orientation = odometry.pose.pose.orientation = orientation
    filtered = Imu(header=HEADER, orientation=orientation)
    message = {'imu': filtered, 'pose': pose, 'odometry': odometry}[input_type]
    converter = Converter(graph, type(message), input_type=input_type)
    if input_type == 'imu':
        converter.quaternion_in.publish(imu(5))
        graph.wait_for_log(converter.process, 'orientation is marked absent')

    angles = converter.to_euler(message)
    np.testing.assert_allclose(xyz_of(angles.vector), RPY, atol=1e-12)
    assert angles.header == HEADER


def test_bad_input_is_dropped_with_one_warning(graph):
    converter = Converter(graph, unwrap=True)
    for bad in (0.0, math.nan, math.inf):
        converter.quaternion_in.publish(stamped([0.0, 0.0, 0.0, bad]))
        converter.euler_in.publish(stamped_angles([0.0, math.inf, bad]))

    angles = converter.to_euler(stamped(from_rpy(RPY).as_quat()))
    np.testing.assert_allclose(xyz_of(angles.vector), RPY, atol=1e-12)
    assert angle_between(converter.to_quaternion(RPY).quaternion, from_rpy(RPY)) < 1e-12
    assert converter.process.output.count('zero or non-finite quaternion') == 1
    assert converter.process.output.count('non-finite angles') == 1


def test_a_transforms3d_that_does_not_suit_numpy_is_named(graph, tmp_path, monkeypatch):
    (tmp_path / 'transforms3d.py').write_text('import numpy\nnumpy.removed_long_ago\n')
    monkeypatch.setenv('PYTHONPATH', str(tmp_path), prepend=os.pathsep)
    converter = Converter(graph)
    result = graph.set_parameters('/euler_converter', axes='rzyx')
    assert not result.successful
    assert 'install transforms3d 0.4.2' in result.reason
    angles = converter.to_euler(stamped(from_rpy(RPY).as_quat()))
    np.testing.assert_allclose(xyz_of(angles.vector), RPY, atol=1e-12)
