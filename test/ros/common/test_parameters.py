"""Parameters on real nodes: descriptions, types, refusals, changes and QoS."""

import pytest
from rcl_interfaces.msg import ParameterType
from rclpy.qos import ReliabilityPolicy
from support.messages import NORTH_AND_DOWN, UP, angle_between, frames_of, from_rpy, xyz_of
from support.rig import Rig

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.ros.settings import NodeSettings

pytestmark = pytest.mark.rclpy


def test_every_parameter_is_described_with_its_range(graph):
    rig = Rig(graph)
    declared = [*NodeSettings.declared(), *FilterSettings.declared()]
    descriptors = graph.describe_parameters(rig.name, [setting.name for setting in declared])
    for setting, descriptor in zip(declared, descriptors, strict=True):
        assert setting.help in descriptor.description
        assert descriptor.additional_constraints == setting.allowed
        assert descriptor.read_only != setting.live
    (max_gap,) = graph.describe_parameters(rig.name, ['max_gap'])
    (limits,) = max_gap.floating_point_range
    assert (limits.from_value, limits.to_value) == (0.001, 3600.0)


def test_whole_numbers_serve_for_floats_and_changes_take_effect(graph):
    rig = Rig(graph, max_gap=2, initial_rpy=[0, 0, 1])
    assert angle_between(rig.feed().orientation, from_rpy([0.0, 0.0, 1.0])) < 1e-12
    assert repr(graph.get_parameter(rig.name, 'max_gap')) == '2.0'

    assert rig.set(origin_xyz=[1, 2, 3], fixed_frame='map', yaw_offset=1).successful
    assert angle_between(rig.feed().orientation, from_rpy([0.0, 0.0, 2.0])) < 1e-12
    assert frames_of(rig.transform()) == ('map', 'imu_link')
    assert xyz_of(rig.transform().transform.translation).tolist() == [1.0, 2.0, 3.0]
    assert repr(graph.get_parameter(rig.name, 'yaw_offset')) == '1.0'


def test_the_magnetometer_is_switched_on_and_off_at_run_time(graph):
    def north(yaw):
        return from_rpy([0.0, 0.0, yaw]).inv().apply(NORTH_AND_DOWN)

    rig = Rig(graph, use_mag=False)
    data = rig.feed(100, acc=UP, mag=north(1.0))
    assert angle_between(data.orientation, from_rpy([0.0, 0.0, 0.0])) < 1e-9
    assert rig.set(use_mag=True).successful
    data = rig.feed(acc=UP, mag=north(1.0))
    assert angle_between(data.orientation, from_rpy([0.0, 0.0, 1.0])) < 1e-6
    assert rig.set(use_mag=False).successful
    data = rig.feed(100, acc=UP, mag=north(1.05))
    assert angle_between(data.orientation, from_rpy([0.0, 0.0, 1.0])) < 1e-6


def test_a_bad_change_is_refused_by_name_and_leaves_the_old_values(graph):
    rig = Rig(graph)
    for name, value, words in (
        ('max_gap', -1.0, '0.001'),
        ('max_gap', -1, '0.001'),
        ('max_gap', float('nan'), '0.001'),
        ('max_gap', 'long', 'a number'),
        ('max_gap', None, 'a number'),
        ('origin_xyz', [1.0, 2.0], 'three numbers'),
        ('gyro_sampling', 'often', 'average, instant'),
        ('base_frame', 'odom', 'must differ'),
        ('frame_prefix', 'one/', 'read-only'),
    ):
        result = rig.set(yaw_offset=1.0, **{name: value})
        assert not result.successful
        assert name in result.reason
        assert words in result.reason

    assert graph.get_parameter(rig.name, 'max_gap') == 1.0
    assert (
        graph.describe_parameters(rig.name, ['max_gap'])[0].type == ParameterType.PARAMETER_DOUBLE
    )
    assert angle_between(rig.feed().orientation, from_rpy([0.0, 0.0, 0.0])) == 0.0


@pytest.mark.parametrize(
    ('executable', 'assignment', 'words'),
    [
        ('attitude_node', 'max_gap:=-1', 'max_gap must be a number from 0.001 to 3600'),
        ('attitude_node', 'mount_xyz:=[0, 0.5, 1]', 'mount_xyz'),
        ('attitude_node', 'mag_matrix:=[1, 0, 0]', 'mag_matrix must be nine'),
        ('attitude_node', 'acc_matrix:=[1, 0, 0, 1, 0, 0, 0, 0, 1]', 'acc_matrix is singular'),
        ('attitude_node', 'use_sim_time:=1.5', 'use_sim_time'),
        ('attitude_node', 'qos_overrides./imu/data.publisher.reliability:=firm', 'imu/data'),
        ('euler_converter_node', 'axes:=xyz', 'axes must be one of sxyx'),
        ('imu_sim_node', 'motion:=dance', 'motion must be one of static'),
        ('imu_sim_node', 'recording_rate:=-1', 'recording_rate must be'),
        ('imu_sim_node', 'recording:=missing.csv', 'missing.csv: no such file'),
    ],
)
def test_a_bad_parameter_stops_the_start_without_a_traceback(graph, executable, assignment, words):
    process = graph.start(executable, '-p', assignment)
    assert graph.wait_for_exit(process) == 1
    assert words in process.output
    assert 'Traceback' not in process.output


def test_a_misspelt_parameter_is_pointed_out(graph):
    process = graph.start('attitude_node', use_mga=False)
    graph.wait_for_log(process, 'unknown parameters: use_mga (did you mean use_mag?)')


def test_qos_is_overridden_by_parameter(graph):
    def reliabilities(namespace):
        node = graph.node
        inputs = node.get_subscriptions_info_by_topic(f'{namespace}/imu/data_raw')
        outputs = node.get_publishers_info_by_topic(f'{namespace}/imu/data')
        return inputs and outputs and [one.qos_profile.reliability for one in inputs + outputs]

    graph.start('attitude_node')
    overrides = {
        'qos_overrides./other/imu/data_raw.subscription.reliability': 'reliable',
        'qos_overrides./other/imu/data.publisher.reliability': 'best_effort',
    }
    graph.start('attitude_node', '-r', '__ns:=/other', **overrides)
    default = [ReliabilityPolicy.BEST_EFFORT, ReliabilityPolicy.RELIABLE]
    assert graph.wait(lambda: reliabilities(''), 'the endpoints') == default
    assert graph.wait(lambda: reliabilities('/other'), 'the endpoints') == default[::-1]


def test_numbers_that_the_command_line_sends_as_text_are_accepted(graph):
    rig = Rig(graph)
    for name, text, value in (
        ('latency', '1e-2', 0.01),
        ('gyro_bias_walk', '7e-05', 7e-5),
        ('origin_xyz', '[1e-2, 0.5, 1]', [0.01, 0.5, 1.0]),
        ('origin_xyz', ['1e-2', '2e-2', '3e-2'], [0.01, 0.02, 0.03]),
        ('fixed_frame', '1e-2', '1e-2'),
    ):
        assert rig.set(**{name: text}).successful
        assert graph.get_parameter(rig.name, name) == value
    for name, text in (('latency', '1e2'), ('latency', 'nan'), ('origin_xyz', '[1e-2, up, 0]')):
        assert f'{name} must be' in rig.set(**{name: text}).reason


def test_nine_numbers_make_a_matrix(graph):
    swapped = [0, 1, 0, 1, 0, 0, 0, 0, -1]
    rig = Rig(graph, gyro_matrix=swapped, gyro_offset=[0.0, 0.0, 0.25])
    assert graph.get_parameter(rig.name, 'gyro_matrix') == swapped
    data = rig.feed(101, gyr=(0.0, 0.0, 1.0))
    assert angle_between(data.orientation, from_rpy([0.0, 0.0, -0.75])) < 1e-9


@pytest.mark.parametrize('executable', ['euler_converter_node', 'imu_sim_node'])
def test_the_other_nodes_keep_quiet_about_the_attitude_nodes_parameters(graph, executable):
    process = graph.start(executable, use_mag=False, publish_tf=False, zzz=1)
    graph.wait_for_log(process, 'unknown parameters: zzz\n')
