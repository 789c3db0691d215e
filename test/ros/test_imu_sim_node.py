"""The simulator, and recordings played through the attitude node."""

import json
import subprocess
import sys

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu, MagneticField
from support.bags import Bag
from support.messages import EPOCH_NS, rotation_of, stamp_of, xyz_of
from tf2_msgs.msg import TFMessage

from quat_attitude import Quaternion
from quat_attitude.simulation import simulate
from quat_attitude.simulation.simulator import Simulator

PLAYBACK_SPEED = 8  # 800 Hz, which the ordinary route manages on a loaded machine too


def simulated(graph, **parameters):
    """Run the simulator to its end; return its samples, fields and truth."""
    topics = {'/imu/data_raw': Imu, '/imu/mag': MagneticField, '/sim/truth': PoseStamped}
    received = [graph.listen(kind, topic) for topic, kind in topics.items()]
    process = graph.start('imu_sim_node', wait_for_subscribers=1, speed=10, **parameters)
    assert graph.wait_for_exit(process) == 0
    return received


def played(graph, path, count, *arguments, **parameters):
    """Play a recording through an attitude node; return its imu/data and its transforms."""
    data, tf = graph.listen(Imu, '/imu/data'), graph.listen(TFMessage, '/tf')
    graph.start('attitude_node', *arguments, mount_wait=0.0)
    graph.connect('/attitude', '/imu/data', '/tf')
    player = graph.start('imu_sim_node', recording=str(path), speed=PLAYBACK_SPEED, **parameters)
    assert graph.wait_for_exit(player) == 0
    graph.wait(lambda: min(len(data), len(tf)) >= count, f'{count} outputs')
    return data, [message.transforms[0] for message in tf]


def rotations_of(quaternions):
    return Rotation.concatenate([rotation_of(one) for one in quaternions])


@pytest.mark.rclpy
def test_the_topics_carry_the_librarys_simulation(graph):
    settings = {
        'motion': 'coning',
        'rate': 200,
        'mag_rate': 50,
        'stamp_jitter': 0.1,
        'gyro_bias': [0.01, 0.0, 0.02],
        'mount_xyz': [0.2, 0.0, 0.1],
        'mount_rpy': [0, 1, 0],
        'seed': 7,
    }
    samples, fields, truth = simulated(graph, duration=1.9975, **settings)

    run = simulate(2.0, **settings)
    stamps = np.array([stamp_of(sample) for sample in samples])
    np.testing.assert_allclose((stamps - stamps[0]) * 1e-9, run.t, atol=1e-9)
    np.testing.assert_allclose([xyz_of(one.angular_velocity) for one in samples], run.gyr)
    np.testing.assert_allclose([xyz_of(one.linear_acceleration) for one in samples], run.acc)
    has_field = ~np.isnan(run.mag[:, 0])
    np.testing.assert_allclose([xyz_of(one.magnetic_field) for one in fields], run.mag[has_field])
    assert [stamp_of(one) for one in fields] == stamps[has_field].tolist()
    assert [stamp_of(one) for one in truth] == stamps.tolist()
    base = Rotation.from_quat(np.roll(run.base_wxyz, -1, axis=1))
    assert (
        rotations_of(one.pose.orientation for one in truth) * base.inv()
    ).magnitude().max() < 1e-12

    assert (samples[0].header.frame_id, truth[0].header.frame_id) == ('imu_link', 'odom')
    assert samples[0].orientation_covariance[0] == -1.0
    assert samples[0].angular_velocity_covariance[4] == pytest.approx(2e-4**2 * 200)


def test_gyro_only_marks_the_acceleration_absent_and_sends_no_field(graph):
    samples, fields, _ = simulated(graph, gyro_only=True, duration=0.5)
    assert [one.linear_acceleration_covariance[0] for one in samples] == 50 * [-1.0]
    assert not fields


def test_a_wild_stamp_in_a_recording_is_played_and_dropped(graph, tmp_path):
    log = tmp_path / 'log.csv'
    times = [0.0, 0.01, 0.02, 2e9, 0.03, 0.04]
    log.write_text('time (s),gx,gy,gz\n' + ''.join(f'{t},0,0,1\n' for t in times))
    data, _ = played(graph, log, 5)
    yaws = [rotation_of(one.orientation).as_rotvec()[2] for one in data]
    assert yaws == pytest.approx([0.0, 0.01, 0.02, 0.03, 0.04])


def test_the_xio_log_played_gyro_only_matches_scipy(graph, data_dir):
    path = data_dir / 'logs' / 'xio_sensor_data.csv'
    data, transforms = played(graph, path, 13_514, gyro_only=True)
    assert len(data) == len(transforms) == 13_514

    log = np.loadtxt(path, delimiter=',', skiprows=1)
    expected = [Rotation.identity()]
    for step in Rotation.from_rotvec(np.radians(log[1:, 1:4]) * np.diff(log[:, 0])[:, None]):
        expected.append(expected[-1] * step)
    undo = Rotation.concatenate(expected).inv()
    orientations = rotations_of(one.orientation for one in data)
    assert np.degrees((orientations * undo).magnitude().max()) < 0.01
    assert orientations[-1].as_euler('xyz', degrees=True) == pytest.approx(
        [0.21, 0.49, -0.53], abs=0.015
    )
    assert [one.transform.rotation for one in transforms] == [one.orientation for one in data]


def assert_live_equals_offline(graph, tmp_path, recording, count, params, **player):
    """Compare the first `count` orientations of the node with those of the estimate command."""
    params_file, output = tmp_path / 'params.yaml', tmp_path / 'out.csv'
    params_file.write_text(f'attitude:\n  ros__parameters: {json.dumps(params)}\n')
    command = [sys.executable, '-m', 'quat_attitude.cli', 'estimate', recording, '-o', output]
    subprocess.run([*command, '--params-file', params_file], check=True, timeout=120)
    offline = np.loadtxt(output, delimiter=',', skiprows=1, usecols=(2, 3, 4, 1))[:count]
    data, _ = played(graph, recording, count, '--params-file', str(params_file), **player)
    live = rotations_of(one.orientation for one in data[:count])
    assert (live * Rotation.from_quat(offline).inv()).magnitude().max() < 1e-8
    return live


@pytest.mark.rclpy
def test_the_live_node_agrees_with_the_estimate_command(graph, tmp_path):
    run = simulate(10.0, stamp_jitter=0.2, mag_rate=40.0, gyro_bias=(0.02, -0.01, 0.0))
    rows = np.column_stack([run.t, run.gyr, run.acc, run.mag])
    # One to drop. It has no field, which live would go to either sample with that stamp.
    repeated = 300 + np.isnan(run.mag[300:, 0]).argmax()
    rows[repeated, 0] = rows[repeated - 1, 0]
    log = tmp_path / 'log.csv'
    np.savetxt(log, rows, delimiter=',', header='t,gx,gy,gz,ax,ay,az,mx,my,mz', comments='')
    assert_live_equals_offline(graph, tmp_path, log, 999, {'latency': 0.004, 'yaw_offset': 1})


def test_they_agree_on_a_bag_with_odometry_in_a_frame_of_its_own(graph, tmp_path):
    xyz, mount, arm = (0.8, -0.3, 0.5), (0.4, -1.1, 2.0), np.array([-1.0, 0.0, 0.3])
    simulator = Simulator(motion='drive', mount_xyz=xyz, mount_rpy=mount)
    simulator.generate(1000)
    run = simulator.generate(800)  # speeding up from the first sample, which looks like pitch
    stamps = EPOCH_NS + 10**7 * np.arange(800)
    bag = Bag('mcap').motion('/imu', stamps, run.gyr, run.acc)
    bag.static_link('base', 'imu', xyz, Quaternion.from_rpy(*mount).wxyz)
    bag.static_link('base', 'axle', arm, Quaternion.from_rpy(0.0, 0.0, np.pi).wxyz)
    for stamp, forward in zip(stamps[::5].tolist(), run.velocity[::5, 0], strict=True):
        bag.twist('/attitude/velocity', stamp - 1000, (-forward, 0, 0), frame='axle')

    live = assert_live_equals_offline(graph, tmp_path, bag.write(tmp_path), 800, {'max_gap': 0.5})
    up = Rotation.from_quat(np.roll(run.wxyz[-1], -1)).inv().apply([0.0, 0.0, 1.0])
    assert np.degrees(np.arccos(live[-1].apply(up)[2])) < 1.0  # of 8.7 that the push suggests


@pytest.mark.parametrize(
    ('name', 'count', 'duration'),
    [('logs/xio_sensor_data.csv', 2500, 26.0), ('bags/husky_ros1.bag', 800, 30.0)],
    ids=['xio', 'husky'],
)
def test_they_agree_on_real_recordings(graph, tmp_path, data_dir, name, count, duration):
    params = {'max_gap': 0.5}
    assert_live_equals_offline(graph, tmp_path, data_dir / name, count, params, duration=duration)


@pytest.mark.parametrize(
    ('parameters', 'frame_id', 'every'),
    [
        ({'motion': 'fixed_wing'}, 'imu_link', 5),
        ({'motion': 'drive', 'mount_rpy': [0, 1, 0], 'velocity_rate': 50}, 'base_link', 2),
    ],
)
def test_a_motion_that_travels_has_odometry(graph, parameters, frame_id, every):
    odometry = graph.listen(Odometry, '/attitude/velocity')
    samples, _, _ = simulated(graph, duration=11.995, **parameters)
    assert [stamp_of(one) for one in odometry] == [stamp_of(one) for one in samples[::every]]
    assert {one.child_frame_id for one in odometry} == {frame_id}
    run = simulate(12.0, motion=parameters['motion'], gyro_noise=0.0, gyro_sampling='instant')
    twists = [one.twist.twist for one in odometry]
    assert twists[-1].linear.x > 0.5
    np.testing.assert_allclose([xyz_of(one.linear) for one in twists], run.velocity[::every])
    np.testing.assert_allclose([xyz_of(one.angular) for one in twists], run.gyr[::every], atol=1e-9)
