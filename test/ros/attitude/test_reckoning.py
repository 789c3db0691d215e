"""The node with dead_reckoning."""

import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger
from support import wheeled
from support.messages import (
    EPOCH_NS,
    UP,
    frames_of,
    from_rpy,
    header,
    link,
    quaternion,
    rotation_of,
    stamp_of,
    velocity,
    xyz_of,
)
from support.rig import STEP_NS, Rig, announce

from quat_attitude.ros.common.trail import MAX_POSES


class Rover(Rig):
    def __init__(self, graph, **parameters):
        self.odometry = graph.listen(Odometry, '/attitude/odometry')
        self.paths = graph.listen(Path, '/attitude/path')
        self.setter = graph.publisher(PoseWithCovarianceStamped, '/attitude/set_pose')
        parameters = {'dead_reckoning': True, 'base_frame': 'base_link'} | parameters
        super().__init__(graph, inputs={'attitude/velocity': Odometry}, **parameters)
        graph.connect(self.name, '/attitude/odometry', '/attitude/path', '/attitude/set_pose')
        self.feed_until(lambda: self.odometry, 'odometry', acc=UP)

    def wheels(self, speed, yaw_rate=0.0):
        twist = velocity(self.stamp_ns, (speed, 0, 0), (0, 0, yaw_rate))
        self.inputs['attitude/velocity'].publish(twist)

    def drive(self, count, speed, yaw_rate=0.0, acc=UP):
        for _ in range(count // 5):
            self.wheels(speed, yaw_rate)
            self.feed(5, gyr=(0, 0, yaw_rate), acc=acc)
        return self.latest(self.stamp_ns - 2 * STEP_NS)

    def start_afresh(self):
        self.graph.call(Trigger, f'{self.name}/reset')

    def latest(self, stamp_ns):
        self.graph.wait(lambda: stamp_of(self.odometry[-1]) >= stamp_ns, 'odometry')
        return self.odometry[-1]

    def set_pose(self, xyz, xyzw, frame='odom', variance=0.0):
        message = PoseWithCovarianceStamped(header=header(0, frame))
        position = message.pose.pose.position
        position.x, position.y, position.z = map(float, xyz)
        message.pose.pose.orientation = quaternion(xyzw)
        message.pose.covariance[::7] = variance
        self.setter.publish(message)


def position_of(odometry):
    return xyz_of(odometry.pose.pose.position)


def variances(covariance):
    return np.diag(covariance.reshape(6, 6))


def test_the_topic_and_the_transform_carry_one_moving_pose_at_their_rate(graph):
    rover = Rover(graph, origin_xyz=[1, 2, 0], odometry_rate=50.0)
    last = rover.drive(400, 0.5, 0.25, acc=UP + np.array([0, 0.125, 0]))
    assert position_of(last) == pytest.approx((1 + 2 * np.sin(1), 4 - 2 * np.cos(1), 0), abs=0.06)
    assert (last.header.frame_id, last.child_frame_id) == ('odom', 'base_link')
    assert xyz_of(last.twist.twist.linear) == pytest.approx((0.5, 0, 0))
    assert xyz_of(last.twist.twist.angular) == pytest.approx((0, 0, 0.25), abs=0.01)
    assert variances(last.pose.covariance).min() > 0 < variances(last.twist.covariance).min()
    assert set(np.diff([stamp_of(one) for one in rover.odometry[-150:]])) == {2 * STEP_NS}
    graph.wait(lambda: stamp_of(rover.transforms[-1]) == stamp_of(last), 'the transform')
    transform = rover.transforms[-1]
    assert frames_of(transform) == ('odom', 'base_link')
    assert xyz_of(transform.transform.translation).tolist() == position_of(last).tolist()
    assert transform.transform.rotation == last.pose.pose.orientation
    assert len(rover.transforms) < 0.6 * len(rover.data)

    path = graph.wait(lambda: len(rover.paths) > 7 and rover.paths[-1], 'the path')
    points = np.array([xyz_of(one.pose.position) for one in path.poses])
    assert {path.header.frame_id, *(one.header.frame_id for one in path.poses)} == {'odom'}
    assert 25 < len(points) < 45
    assert np.linalg.norm(points - (1, 4, 0), axis=1) == pytest.approx(2, abs=0.06)


@pytest.mark.rclpy
def test_the_path_is_bounded_and_keeps_its_start(graph):
    rover = Rover(graph, use_acc=False, odometry_rate=0.0)
    rover.drive(1200, 8.0)
    assert MAX_POSES // 2 < max(len(one.poses) for one in rover.paths) <= MAX_POSES
    assert (
        rover.paths[-1].poses[0].pose.position.x
        < 0.1
        < 85
        < rover.paths[-1].poses[-1].pose.position.x
    )


def test_planar_on_a_slope_under_a_footprint(graph):
    announce(
        graph, [link('base_footprint', 'base_link', (0, 0, 0.1)), link('base_link', 'imu_link')]
    )
    rover, slope = Rover(graph, planar=True), from_rpy([0, -0.2, 0])
    rover.feed_until(
        lambda: rover.transforms[-1].child_frame_id == 'base_footprint', 'links', acc=UP
    )
    rover.start_afresh()
    rover.odometry.clear()
    rover.feed_until(lambda: rover.odometry, 'odometry', acc=slope.inv().apply(UP))
    last = rover.drive(300, 1.0, acc=slope.inv().apply(UP))
    assert position_of(last) == pytest.approx((3 * np.cos(0.2), 0, 0.1), abs=0.03)
    assert xyz_of(last.twist.twist.linear) == pytest.approx((np.cos(0.2), 0, 0), abs=1e-3)
    for covariance in (last.pose.covariance, last.twist.covariance):
        assert variances(covariance)[2:5].tolist() == [1e-6] * 3
    transform = rover.transforms[-1].transform
    for rotation in (transform.rotation, last.pose.pose.orientation):
        assert (rotation.x, rotation.y) == (0, 0)
    assert (transform.translation.z, last.pose.pose.position.z) == (0, 0.1)
    assert rotation_of(rover.orientations[-1].quaternion).as_rotvec()[1] == pytest.approx(
        -0.2, 0.01
    )


@pytest.mark.rclpy
def test_set_pose_and_what_it_refuses(graph):
    rover = Rover(graph)
    before = position_of(rover.drive(20, 0.0))
    for pose, cause in [
        (((np.nan, 0, 0), (0, 0, 0, 1)), 'NaN'),
        (((5, 0, 0), (0, 0, 0, 0)), 'quaternion is zero'),
        (((5, 0, 0), (0, 0, 0, 1), 'map'), "It is in 'map', and fixed_frame is 'odom'"),
        (((5, 0, 0), (0, 0, 0, 1), 'odom', -1.0), 'must not be negative'),
    ]:
        rover.set_pose(*pose)
        graph.wait_for_log(rover.process, cause)
    assert position_of(rover.drive(20, 0.0)).tolist() == before.tolist()

    rover.set_pose((5, 6, 0), (0, 0, 1, 1), variance=0.25)
    graph.wait(lambda: position_of(rover.drive(5, 0.0))[0] == 5, 'the new pose')
    last = rover.drive(100, 0.03)
    assert position_of(last) == pytest.approx((5, 6.03, 0), abs=0.003)
    assert variances(last.pose.covariance)[[0, 1, 2, 5]] == pytest.approx(0.25, rel=0.05)


def test_without_odometry_it_says_so_and_stays_put(graph):
    rover = Rover(graph)
    rover.feed(300, acc=UP + np.array([0.5, 0, 0]))
    status = rover.wait_for_status(lambda one: 'No usable odometry' in one.message, 'the warning')
    assert status.level == DiagnosticStatus.WARN
    assert '/attitude/velocity' in status.message
    assert not position_of(rover.odometry[-1]).any()


@pytest.mark.parametrize('fault', ['silent', 'no rate'])
@pytest.mark.rclpy
def test_when_the_imu_dies_the_pose_follows_the_wheels(graph, fault):
    rover = Rover(graph, use_acc=False)
    start = position_of(rover.drive(100, 0.5))[0]
    for _ in range(60):  # a quarter circle, in 3 s
        rover.wheels(0.5, np.pi / 6)
        if fault == 'no rate':
            rover.publish(gyr=(np.nan, 0, 0))
            rover.stamp_ns -= STEP_NS
        rover.stamp_ns += 5 * STEP_NS
    radius = 3 / np.pi
    last = rover.latest(rover.stamp_ns - 5 * STEP_NS)
    assert position_of(last) == pytest.approx((start + radius, radius, 0), abs=0.1)
    assert last.twist.twist.angular.z == pytest.approx(np.pi / 6, rel=0.01)
    assert stamp_of(rover.transforms[-1]) >= rover.stamp_ns - 10 * STEP_NS
    rover.wait_for_status(lambda one: 'follows the wheels alone' in one.message, 'the warning')

    rover.publish()  # the first stamp after a gap is dropped
    assert position_of(rover.drive(200, 0.5)) == pytest.approx(
        (start + radius, radius + 1, 0), abs=0.12
    )
    stamps = [stamp_of(one) for one in rover.odometry]
    steps = np.linalg.norm(np.diff([position_of(one) for one in rover.odometry], axis=0), axis=1)
    assert min(np.diff(stamps)) > 0
    assert (steps < 0.65e-9 * np.diff(stamps)).all()


def test_the_node_agrees_with_the_library(graph):
    scene = wheeled.wander(0, seconds=6)
    rover = Rover(graph, odometry_rate=0.0)
    rover.start_afresh()
    for gyr, acc, (speed, *_), rate in zip(
        scene.gyr, scene.acc, scene.twist, scene.yaw_rate, strict=True
    ):
        if np.isfinite(speed):
            rover.wheels(speed, rate)
        rover.feed(gyr=gyr, acc=acc)
    last = rover.latest(rover.stamp_ns - STEP_NS)
    assert position_of(last) == pytest.approx(scene.reckon().position[-1], abs=0.01)


@pytest.mark.rclpy
def test_it_refuses_to_read_its_own_odometry(graph):
    remaps = '-r', 'attitude/velocity:=odom', '-r', 'attitude/odometry:=odom'
    process = graph.start('attitude_node', *remaps, dead_reckoning=True)
    assert graph.wait_for_exit(process) == 1
    assert 'are both /odom' in process.output


@pytest.mark.parametrize('simulated', [False, True])
@pytest.mark.rclpy
def test_stamps_that_go_back_keep_the_pose_unless_a_simulators_clock_does_too(graph, simulated):
    clock = graph.publisher(Clock, '/clock')
    rover = Rover(graph, use_acc=False, use_sim_time=simulated)

    def stand_for_a_while():
        for _ in range(10):
            clock.publish(Clock(clock=header(rover.stamp_ns, '').stamp))
            rover.wheels(0.0)
            rover.feed(5)
            time.sleep(0.01)  # the node looks at /clock 50 times a second

    if simulated:
        graph.connect(rover.name, '/clock')
    rover.drive(200, 0.5)
    stand_for_a_while()
    rover.stamp_ns -= 3600 * 10**9
    rover.publish()  # the first stamp after a jump is dropped
    stand_for_a_while()
    last = graph.wait(
        lambda: stamp_of(rover.odometry[-1]) < EPOCH_NS and rover.drive(5, 0.0), 'a pose'
    )
    assert position_of(last)[0] == pytest.approx(0.0 if simulated else 1.0, abs=0.05)


def test_without_dead_reckoning_the_wheels_bridge_the_imus_silence_too(graph):
    rig = Rig(graph, inputs={'attitude/velocity': Odometry}, use_acc=False, base_frame='imu_link')

    def wheels(yaw_rate):
        rig.inputs['attitude/velocity'].publish(
            velocity(rig.stamp_ns, (0, 0, 0), (0, 0, yaw_rate), 'imu_link')
        )

    for _ in range(20):
        wheels(0.0)
        rig.feed(5)
    for _ in range(40):
        wheels(0.5)
        rig.stamp_ns += 5 * STEP_NS
        time.sleep(0.005)
    wheels(0.0)
    time.sleep(0.1)
    rig.publish()  # the first stamp after a gap is dropped
    assert rotation_of(rig.feed(5).orientation).as_rotvec()[2] == pytest.approx(1.0, abs=0.06)
