"""The localizer as a process, on somebody else's odometry."""

import math
import signal

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, NavSatFix
from support.messages import (
    EPOCH_NS,
    frames_of,
    from_rpy,
    header,
    link,
    matrix,
    matrix_of,
    quaternion,
    rotation_of,
    stamp_of,
    velocity,
    xyz_of,
)
from support.outdoors import DATUM, drive
from support.rig import Rig, Status, announce
from support.robot import Robot
from tf2_msgs.msg import TFMessage

from quat_attitude.geometry.geodesy import TangentPlane

pytestmark = pytest.mark.rclpy

PLANE = TangentPlane(DATUM)
ANTENNA = 0.5  # m ahead


def put(pose, place, yaw, height=0.0):
    pose.position = Point(x=float(place.real), y=float(place.imag), z=height)
    pose.orientation = quaternion(from_rpy((0, 0, yaw)).as_quat())


class Outdoors:
    """A drive at 10 Hz, played as fast as the node answers."""

    def __init__(self, graph, antenna=True, **parameters):
        self.graph, self.run, self.row = graph, drive(0, 60.0), 0
        self.odom = graph.publisher(Odometry, '/odom')
        self.receiver = graph.publisher(NavSatFix, '/gps/fix')
        self.tf = graph.listen(TFMessage, '/tf')
        self.poses = graph.listen(Odometry, '/odometry/global')
        self.filtered = graph.listen(NavSatFix, '/gps/filtered')
        self._diagnostics = graph.listen(DiagnosticArray, '/diagnostics')
        if antenna:
            self.announce_antenna()
        self.start('localizer', **parameters)

    def announce_antenna(self):
        announce(self.graph, [link('base', 'gps', (ANTENNA, 0, 0))])

    def start(self, name, **parameters):
        self.process = self.graph.start('localizer_node', '-r', f'__node:={name}', **parameters)
        self.graph.wait_for_log(self.process, 'Listening to')
        topics = '/odom', '/gps/fix', '/odometry/global', '/gps/filtered', '/diagnostics'
        self.graph.connect(f'/{name}', *topics, *['/tf'] * parameters.get('publish_tf', True))

    @property
    def stamp_ns(self):
        return EPOCH_NS + self.row * 10**8

    def fix(self, place=None, status=0):
        run, message = self.run, NavSatFix(header=header(self.stamp_ns, 'gps'))
        antenna = run.place[self.row] + ANTENNA * np.exp(1j * run.yaw[self.row])
        place = place or PLANE.to_fix(antenna.real, antenna.imag, 0.0)
        message.latitude, message.longitude, message.altitude = map(float, place)
        message.status.status, message.position_covariance[::4] = status, 0.05**2
        self.receiver.publish(message)

    def odometry(self):
        message = Odometry(header=header(self.stamp_ns, 'r1/odom'), child_frame_id='base')
        put(message.pose.pose, self.run.odom_place[self.row], self.run.odom_yaw[self.row])
        message.twist.twist.linear.x = 0.7
        self.odom.publish(message)
        self.row += 1

    def place(self, aid=None):
        """Stand still until the node has a position."""
        while not self.poses:
            (aid or self.fix)()
            self.odometry()
            self.wait_for_report()

    def drive(self, until, aid=None):
        while self.row < 10 * until:
            (aid or self.fix)()
            stamp = self.stamp_ns
            self.odometry()
            self.graph.wait(lambda stamp=stamp: stamp_of(self.poses[-1]) == stamp, 'the pose')

    def errors(self):
        """Of the last pose, in m and deg."""
        pose, row = self.poses[-1].pose.pose, self.row - 1
        turn = rotation_of(pose.orientation) * from_rpy((0, 0, -self.run.yaw[row]))
        place = complex(pose.position.x, pose.position.y)
        return abs(place - self.run.place[row]), np.degrees(turn.magnitude())

    def wait_for_report(self):
        self.graph.wait_for_count(self._diagnostics, len(self._diagnostics) + 1)

    def status(self, words='', **values):
        def found():
            last = Status(self._diagnostics[-1]) if self._diagnostics else None
            return last and words in last.message and values.items() <= last.values.items() and last

        return self.graph.wait(found, f'"{words}" and {values} in the diagnostics')


def test_it_waits_for_the_heading_and_then_gives_the_pose_three_ways(graph):
    robot = Outdoors(graph, datum=list(DATUM))
    robot.status('Waiting for odometry on /odom')
    robot.odometry()
    robot.status('Waiting for a position on /gps/fix')
    robot.row += 10
    robot.place()
    assert robot.status('Waiting for the heading').level == DiagnosticStatus.WARN
    assert robot.tf == []
    robot.drive(20.0)
    assert robot.errors() == pytest.approx((0, 0), abs=0.3)
    status = robot.status('OK', fix='sound')
    assert status.values['antenna'] == 'gps at 0.500 0.000 0.000 m on base'
    scale = abs(robot.run.odom_place[199] / robot.run.place[199])
    assert float(status.values['wheel scale error (%)']) == pytest.approx(
        100 * scale - 100, abs=0.5
    )

    pose, (transform,) = robot.poses[-1], robot.tf[-1].transforms
    assert (frames_of(pose), frames_of(transform)) == (('map', 'base'), ('map', 'r1/odom'))
    assert stamp_of(transform) == stamp_of(pose) + 500_000_000
    assert pose.twist.twist.linear.x == 0.7
    place, yaw = robot.run.odom_place[199], robot.run.odom_yaw[199]
    composed = matrix_of(transform) @ matrix((place.real, place.imag, 0), from_rpy((0, 0, yaw)))
    position, rotation = xyz_of(pose.pose.pose.position), rotation_of(pose.pose.pose.orientation)
    assert composed == pytest.approx(matrix(position, rotation), abs=1e-9)
    fix = robot.filtered[-1]
    assert PLANE.to_map(fix.latitude, fix.longitude, fix.altitude) == pytest.approx(
        position, abs=1e-4
    )
    assert fix.position_covariance[0] == pose.pose.covariance[0] < 0.3**2


def test_bad_fixes_never_become_the_datum(graph):
    robot = Outdoors(graph)
    for place, status in (((47, 8, 0), -1), ((math.nan,) * 3, 0), ((0, 0, 0), 0)):
        robot.fix(place, status)
    assert robot.status('The receiver has no fix', no_fix='3').values['datum'] == 'none'
    robot.fix(DATUM)
    robot.status(datum='48.100000000 11.600000000 520.000')
    assert robot.status('No usable odometry on /odom').level == DiagnosticStatus.ERROR


def test_an_initial_yaw_gives_the_transform_at_once_and_faults_are_named(graph):
    robot = Outdoors(graph, datum=list(DATUM), initial_yaw=float(drive(0, 60.0).yaw[0]))
    robot.place()
    graph.wait_for_count(robot.tf, 1)
    robot.drive(10.0)
    robot.drive(13.0, lambda: robot.fix(PLANE.to_fix(30.0, 30.0, 0.0)))
    robot.status('The fixes on /gps/fix have jumped', fix='multipath')
    robot.drive(20.0, lambda: None)
    robot.status('Nothing usable comes on /gps/fix', fix='silent')
    assert robot.errors() == pytest.approx((0, 0), abs=0.5)


def test_an_antenna_whose_link_comes_late_leaves_no_offset(graph):
    robot = Outdoors(graph, antenna=False, datum=list(DATUM))
    robot.place()
    robot.drive(2.0)
    robot.status(antenna='gps at 0.000 0.000 0.000 m on base, as /tf_static does not link them')
    robot.announce_antenna()
    robot.status(antenna='gps at 0.500 0.000 0.000 m on base')
    robot.drive(10.0)
    assert robot.status(fix='sound')
    assert robot.errors()[0] < 0.05


@pytest.mark.parametrize('kind', [PoseWithCovarianceStamped, PoseStamped, Odometry])
def test_each_type_of_pose_gives_map_without_driving(graph, kind):
    robot, source = Outdoors(graph), graph.publisher(kind, '/localizer/pose')
    announce(graph, [link('map', 'room', (10, 0, 0)), link('base', 'camera', (0, 0, 1), (0, 0, 1))])
    graph.wait(source.get_subscription_count, 'a subscriber')

    def send(frame='room'):
        message, of_camera = kind(header=header(robot.stamp_ns, frame)), kind is Odometry
        place, yaw = robot.run.place[robot.row] - 10.0, robot.run.yaw[robot.row] + of_camera
        put(getattr(message.pose, 'pose', message.pose), place, yaw, 1.0 * of_camera)
        if of_camera:
            message.child_frame_id = 'camera'
        source.publish(message)

    robot.wait_for_report()
    robot.place(send)
    robot.drive(2.5, send)
    assert robot.errors() == pytest.approx((0, 0), abs=0.01)
    assert robot.poses[-1].pose.pose.position.z == pytest.approx(0.0, abs=0.01)
    assert robot.tf
    assert not robot.filtered
    send('elsewhere')
    robot.status("It is in 'elsewhere', and map_frame is 'map'")


def test_positions_with_the_default_orientation_and_the_heading_of_an_imu_on_its_side(graph):
    robot = Outdoors(graph)
    source, imu = (
        graph.publisher(PoseStamped, '/localizer/pose'),
        graph.publisher(Imu, '/localizer/heading'),
    )
    graph.wait(lambda: source.get_subscription_count() and imu.get_subscription_count(), 'both')

    def send():
        message = PoseStamped(header=header(robot.stamp_ns, 'map'))
        put(message.pose, robot.run.place[robot.row], 0.0)
        source.publish(message)
        attitude = from_rpy((0, 0, robot.run.yaw[robot.row] + 2.0)) * from_rpy((0, np.pi / 2, 0))
        imu.publish(Imu(header=message.header, orientation=quaternion(attitude.as_quat())))

    robot.place(send)
    robot.status('Waiting for the heading')
    robot.drive(30.0, send)
    robot.status('OK', pose='sound', heading='sound')
    assert robot.errors() == pytest.approx((0, 0), abs=0.3)


def test_a_pose_file_carries_the_datum_and_the_heading_across_a_kill(graph, tmp_path):
    robot = Outdoors(graph, pose_file=str(tmp_path / 'map'))
    robot.place()
    robot.drive(15.0)
    datum, before = robot.status('OK').values['datum'], robot.errors()
    robot.wait_for_report()
    robot.process.send_signal(signal.SIGKILL)
    graph.wait_for_exit(robot.process)
    robot.start('second', pose_file=str(tmp_path / 'map'))  # DDS still lists the first's services
    robot.row += 30
    robot.poses.clear()
    robot.tf.clear()
    robot.place(lambda: None)
    robot.drive(20.0, lambda: None)
    assert robot.errors() == pytest.approx(before, abs=0.2)
    assert robot.tf
    assert robot.status(fix='absent').values['datum'] == datum


def test_the_services_of_robot_localization_come_with_the_datum(graph):
    services = pytest.importorskip('robot_localization.srv')
    robot = Outdoors(graph)
    robot.wait_for_report()
    assert '/fromLL' not in dict(graph.node.get_service_names_and_types())
    robot.fix(DATUM)
    fix = graph.call(services.ToLL, '/toLL', map_point=Point(x=30.0, y=-40.0, z=2.0)).ll_point
    assert (fix.latitude, fix.longitude, fix.altitude) == pytest.approx(PLANE.to_fix(30, -40, 2))
    point = graph.call(services.FromLL, '/fromLL', ll_point=fix).map_point
    assert xyz_of(point) == pytest.approx((30.0, -40.0, 2.0), abs=1e-6)


@pytest.mark.parametrize(
    ('parameters', 'words'),
    [
        ({'datum': [47.0, 8.0]}, 'datum must be three numbers, or empty'),
        ({'datum': [147.0, 8.0, 0.0]}, 'datum must begin with degrees north'),
        ({'initial_yaw': 90.0}, 'if that is in degrees, give 1.570796'),
        ({'pose_file': __file__}, 'it holds something else than a pose'),
    ],
)
def test_a_bad_parameter_stops_it_in_one_line(graph, parameters, words):
    process = graph.start('localizer_node', **parameters)
    assert graph.wait_for_exit(process) == 1
    assert words in process.output
    assert 'Traceback' not in process.output


def test_odom_is_bit_for_bit_the_same_with_and_without_it(graph):
    messages, found = Robot(laps=1).arrivals(), []
    for name in ('alone', 'beside'):
        wheels = {'attitude/velocity': Odometry}
        rig = Rig(graph, namespace=f'/{name}', inputs=wheels, dead_reckoning=True)
        odometry = graph.listen(Odometry, f'/{name}/attitude/odometry')
        graph.connect(rig.name, f'/{name}/attitude/odometry')
        if name == 'beside':
            poses = graph.listen(Odometry, '/odometry/global')
            receiver = graph.publisher(NavSatFix, '/gps/fix')
            graph.start('localizer_node', '-r', 'odom:=/beside/attitude/odometry', initial_yaw=1.0)
            graph.connect('/localizer', '/gps/fix', '/odometry/global')
            receiver.publish(NavSatFix(latitude=47.0, longitude=8.0))
        for one in messages[:900]:
            if one.topic == 'imu':
                rig.stamp_ns = one.stamp_ns
                rig.feed(gyr=one.values[0], acc=one.values[1], frame_id='base_link')
            else:
                rig.inputs['attitude/velocity'].publish(
                    velocity(one.stamp_ns, one.values[1][:3], one.values[1][3:])
                )
        rig.settled_status()
        found.append(list(odometry))
    assert len(poses) > 100
    assert len(found[0]) > 200
    assert found[0] == found[1]
