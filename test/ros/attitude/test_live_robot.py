"""Ordinary events on a wheeled robot: the node's pose neither stops nor jumps."""

import os
import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from support.command import estimate_table
from support.messages import EPOCH_NS, UP, header, imu, link, quaternion, stamp_of, velocity
from support.playing import largest_steps, planar, play
from support.rig import Rig, announce
from support.robot import BOTH, Robot

IMU, WHEELS = ['imu'], ['wheels']
SETTINGS = {'dead_reckoning': True, 'planar': True, 'base_frame': 'base_link'}


class Live(Rig):
    def __init__(self, graph, *arguments, namespace='', **parameters):
        topic = f'{namespace}/attitude/odometry'
        self.odometry = graph.listen(Odometry, topic)
        inputs = {'attitude/velocity': Odometry}
        super().__init__(
            graph, *arguments, namespace=namespace, inputs=inputs, **SETTINGS | parameters
        )
        graph.connect(self.name, topic)

    def play(self, messages, **options):
        """Return the last Odometry, once the node has caught up."""
        play(self.graph, messages, self.driver, self.inputs['attitude/velocity'], **options)
        counts = [None]

        def is_quiet():
            counts.append(len(self.odometry))
            time.sleep(0.1)
            return self.odometry and counts[-4:] == 4 * counts[-1:]

        self.graph.wait(is_quiet, 'the last pose')
        return self.odometry[-1]


def during(robot, start, end=np.inf):
    return [one for one in robot.arrivals() if start <= one.t < end]


# The robot drives from 3 s to 12 s. Each has the limits in m and deg, and the stamps' spread in s.
EVENTS = {
    'the clock steps back, then on by an hour': (
        lambda robot: robot.step(BOTH, -2, 5.5).step(BOTH, 3600, 7),
        (0.03, 0.5, np.inf),
    ),
    'the IMU comes back with its uptime': (lambda robot: robot.restart('imu', 7, 9), (0.1, 2, 0.2)),
    "the wheels' stamps are ahead": (lambda robot: robot.step(WHEELS, 0.3), (0.1, 0.5, 0.2)),
    'the wheels are on another clock': (lambda robot: robot.step(WHEELS, -1e9), (0.03, 0.5, 0.2)),
    'the wheels come late': (lambda robot: robot.delay(WHEELS, 0.3), (0.1, 0.5, 0.2)),
    'the IMU starts late': (lambda robot: robot.silence(IMU, 0, 7), (0.1, 2, 0.2)),
    'there is no IMU': (lambda robot: robot.silence(IMU, 0), (0.1, 2, 0.2)),
    'the wheels fall silent': (lambda robot: robot.silence(WHEELS, 4.5, 8.5), (0.05, 0.5, 0.2)),
    'each is held up in turn': (
        lambda robot: robot.stall(IMU, 5, 6).stall(WHEELS, 7, 8),
        (0.03, 0.5, 0.2),
    ),
}


@pytest.mark.parametrize('event', EVENTS)
def test_the_pose_goes_on_and_a_bag_gives_the_same(graph, tmp_path, event):
    happen, (metres, degrees, spread) = EVENTS[event]
    robot, live = happen(Robot(laps=1)), Live(graph)
    last = live.play(robot.arrivals())
    distance, angle = robot.errors(*planar(last))
    assert distance < metres
    assert angle < degrees
    step, stamps = largest_steps(live.odometry)
    assert step < 0.06
    assert stamps < spread
    assert len(live.odometry) > 0.95 * 50 * 15
    assert stamp_of(last) > EPOCH_NS
    assert stamp_of(live.transforms[-1]) == stamp_of(last)
    assert last.pose.covariance[0] < (2.0 if 'IMU' in event else 0.4) ** 2
    assert 'samples were lost' not in live.process.output
    if event == 'there is no IMU':
        live.wait_for_status(lambda one: one.level == DiagnosticStatus.ERROR, 'the error')
        assert not live.data
        return

    table, _ = estimate_table(robot.bag(tmp_path), tmp_path, '--dead-reckoning', '--planar')
    x, y, yaw = planar(last)
    assert np.hypot(*table[-1, 14:16] - (x, y)) < 0.01
    assert np.degrees(abs(table[-1, 7] - yaw)) < 0.1


def test_silent_wheels_are_named_within_a_second_and_for_as_long(graph):
    robot, live = Robot(laps=1).silence(WHEELS, 4), Live(graph)
    live.play(during(robot, 0, 5))
    assert 'No usable odometry' in live.process.output
    assert live.odometry[-1].twist.twist.linear.x > 0.4
    assert 'No usable odometry' in live.status().message


def test_odometry_with_an_empty_twist_moves_it(graph):
    robot, live = Robot(laps=1, twist=False), Live(graph)
    assert robot.errors(*planar(live.play(robot.arrivals())))[0] < 0.06
    assert 'WARN' not in live.process.output.partition('Mount')[2]


@pytest.mark.parametrize(('frame', 'moves'), [('r1/base_link', True), ('r2/base_link', False)])
def test_a_frame_under_its_own_namespace_is_that_frame(graph, frame, moves):
    robot, live = Robot(laps=1), Live(graph, namespace='/r1')
    x, _, _ = planar(live.play(during(robot, 2, 5), frame=frame))
    assert x == pytest.approx(robot.truth(5)[0] * moves, abs=0.03)
    graph.wait_for_log(live.process, f'frame {frame} for base_link' if moves else f'in {frame!r}')


def test_a_turn_on_the_spot_leaves_the_wheels_frame_where_it_is(graph):
    links = [link('base_footprint', 'base_link', (0.2, 0, 0.1)), link('base_link', 'imu_link')]
    announce(graph, links)
    live = Live(graph, mount_wait=30.0, use_acc=False)
    for _ in range(160):
        twist = velocity(live.stamp_ns, (0, 0, 0), (0, 0, 1), 'base_footprint')
        live.inputs['attitude/velocity'].publish(twist)
        live.publish(gyr=(0, 0, 1))
        live.publish(gyr=(0, 0, 1))
        time.sleep(0.005)
    graph.wait(lambda: live.odometry and stamp_of(live.odometry[-1]) > EPOCH_NS + 3.14e9, 'a turn')
    graph.wait(lambda: stamp_of(live.transforms[-1]) == stamp_of(live.odometry[-1]), 'its link')
    places = [(one.transform.translation.x, one.transform.translation.y) for one in live.transforms]
    assert np.ptp(places, axis=0).max() < 0.02
    assert live.transforms[-1].transform.translation.z == 0.0
    assert live.odometry[-1].pose.pose.position.z == 0.1


def test_setting_the_gyros_unit_keeps_the_pose(graph):
    robot, live = Robot(laps=1), Live(graph)
    live.play(during(robot, 0, 9))
    assert live.set(gyro_unit='deg/s').successful
    rest = during(robot, 9)
    for one in rest:
        if one.topic == 'imu':
            one.values = np.degrees(one.values[0]), one.values[1]
    distance, angle = robot.errors(*planar(live.play(rest)))
    assert distance < 0.1
    assert angle < 3.0
    assert largest_steps(live.odometry)[0] < 0.03


def test_a_bag_that_loops_starts_afresh_though_its_start_was_missed(graph):
    robot, live = Robot(laps=1), Live(graph)
    first = planar(live.play(during(robot, 2, 7)))
    assert planar(live.play(during(robot, 0, 7))) == pytest.approx(first, abs=0.01)


@pytest.mark.parametrize('has_pose', [True, False])
def test_after_a_kill_it_goes_on_from_where_the_robot_is(graph, tmp_path, has_pose):
    robot, file = Robot(laps=1, pose=has_pose), str(tmp_path / 'new' / 'pose')
    live = Live(graph, pose_file=file)
    before = live.play(during(robot, 0, 5))
    live.process.kill()
    live = Live(graph, name='again', pose_file=file)
    live.play(during(robot, 8, 9), speed=1.0)
    first = live.odometry[0]
    distance, angle = robot.errors(*planar(first), (stamp_of(first) - EPOCH_NS) / 1e9)
    if has_pose:
        assert distance < 0.05
        assert angle < 2.0
        assert first.pose.covariance[0] < 0.3**2
    else:
        assert planar(first) == pytest.approx(planar(before), abs=0.05)
        assert distance**2 < first.pose.covariance[0]
        assert np.radians(angle) ** 2 < 4 * first.pose.covariance[35]


def test_a_pose_that_is_over_a_minute_old_is_not_taken(graph, tmp_path):
    robot, file = Robot(laps=1), tmp_path / 'pose'
    live = Live(graph, pose_file=str(file))
    assert planar(live.play(during(robot, 2, 5)))[0] > 0.5
    live.process.stop()
    os.utime(file, 2 * (time.time() - 61,))
    live = Live(graph, name='again', pose_file=str(file))
    assert planar(live.play(during(robot, 13)))[:2] == (0, 0)


def test_a_pose_file_that_holds_something_else_is_left_alone(graph, tmp_path):
    (file := tmp_path / 'notes').write_text('Buy batteries.\n')
    process = graph.start('attitude_node', pose_file=str(file), **SETTINGS)
    assert graph.wait_for_exit(process) == 1
    assert 'holds something else than a pose' in process.output
    assert file.read_text() == 'Buy batteries.\n'


def test_an_imus_own_orientation_gets_one_line(graph):
    rig = Rig(graph)
    for index in range(20):
        message = imu(EPOCH_NS + index * 10**7, acc=UP)
        message.orientation, message.orientation_covariance[0] = quaternion((0, 0, 0.6, 0.8)), 0.0
        rig.driver.publish(message)
    graph.wait_for_count(rig.data, 20)
    assert rig.process.output.count('localizer/heading') == 1


@pytest.mark.rclpy
def test_a_paused_simulator_is_no_fault(graph):
    clock = graph.publisher(Clock, '/clock', 1)
    live = Live(graph, use_sim_time=True)
    graph.connect(live.name, '/clock')

    def tick(message):
        clock.publish(Clock(clock=header(message.stamp_ns, '').stamp))

    live.play(during(Robot(laps=1), 0, 5), each=tick)
    live.settled_status()
    time.sleep(4.0)
    assert graph.wait(live.status, 'the diagnostics').message == 'OK'


def test_set_pose_is_a_service_where_its_type_is_installed(graph):
    service = pytest.importorskip('robot_localization.srv').SetPose
    robot, live = Robot(laps=1), Live(graph)
    live.play(during(robot, 0, 1))
    pose = service.Request().pose
    pose.pose.pose.position.x = 7.0
    graph.call(service, '/attitude/set_pose', pose=pose)
    assert planar(live.play(during(robot, 1, 2)))[:2] == (7.0, 0.0)
