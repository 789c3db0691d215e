from pathlib import Path

import pytest
from support.logs import write

from quat_attitude.cli.errors import CommandError
from quat_attitude.cli.estimate.parameter_file import read_parameters
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.ros.settings import NodeSettings

DECLARED = (*FilterSettings.declared(), *NodeSettings.declared())
OURS = '{ros__parameters: {use_mag: false, latency: 2e-3, mount_rpy: [0, 0, 1]}}'
EXPECTED = {'use_mag': False, 'latency': 0.002, 'mount_rpy': (0.0, 0.0, 1.0)}
EKF = 'ekf: {ros__parameters: {world_frame: odom, frequency: 30.0, two_d_mode: true}}'

MADGWICK = """
imu_filter:
  ros__parameters:
    stateless: false
    use_mag: true
    publish_tf: true
    reverse_tf: false
    fixed_frame: "odom"
    constant_dt: 0.0
    publish_debug_topics: false
    world_frame: "ned"
    remove_gravity_vector: false
    yaw_offset: 0.5
    declination: 0.0
    gain: 0.1
    zeta: 0.0
    mag_bias_x: 1e-06
    mag_bias_y: 0.0
    mag_bias_z: 0.0
    orientation_stddev: 0.0
    use_sim_time: true
    qos_overrides:
      /imu/data: {publisher: {depth: 5}}
"""


def nested(form):
    """Twelve lines, of which each holds the one before nine times."""
    lines = [f'a{n}: &a{n} ' + form.format(', '.join(9 * [f'*a{n - 1}'])) for n in range(1, 11)]
    return '\n'.join(['a0: &a0 {x: 1}', *lines, 'mount_rpy: *a10'])


def read(folder, content, node=''):
    warnings = []
    return read_parameters(write(folder, content), node, DECLARED, warnings.append), warnings


@pytest.mark.parametrize(
    'content',
    [
        f'attitude: {OURS}',
        f'/**: {OURS}',
        f'/**/attitude: {OURS}',
        f'/robot/attitude: {OURS}',
        f'robot: {{attitude: {OURS}}}',
        f'imu_filter_madgwick_node: {OURS}\n{EKF}',
        f'{EKF}\nmy_filter: {OURS}',
        f'/**: {{ros__parameters: {{use_mag: true}}}}\nattitude: {OURS}',
        f'attitude: {OURS}\n/**/imu_sim: {{ros__parameters: {{use_mag: true}}}}',
        f'/robot/attitude: {OURS}\n/other/**: {{ros__parameters: {{use_mag: true}}}}',
        'use_mag: false\nlatency: 0.002\nmount_rpy: [0, 0, 1e0]',
        f'# Gerät\r\nattitude: {OURS}'.encode('utf-16'),
        f'# Gerät\nattitude: {OURS}'.encode('cp1252'),
    ],
)
def test_usual_forms(tmp_path, content):
    assert read(tmp_path, content) == (EXPECTED, [])


def test_imu_filter_madgwicks_file(tmp_path):
    values, warnings = read(tmp_path, MADGWICK)
    assert (len(values), warnings) == (17, [])
    assert (values['world_frame'], values['mag_bias_x']) == ('ned', 1e-6)


@pytest.mark.parametrize('path', sorted(Path(__file__).parents[3].glob('config/*.yaml')), ids=str)
def test_shipped_files(tmp_path, path):
    values, warnings = read(tmp_path, path.read_bytes())
    assert values
    assert warnings == []


def test_two_nodes_need_a_choice(tmp_path):
    content = f'/a/attitude: {{ros__parameters: {{use_acc: false}}}}\n/b/attitude: {OURS}'
    with pytest.raises(CommandError, match='/a/attitude, /b/attitude; choose one with --node'):
        read(tmp_path, content)
    with pytest.raises(CommandError, match='has no node c'):
        read(tmp_path, content, 'c')
    assert read(tmp_path, content, 'b/attitude')[0] == EXPECTED


def test_misspelt_name_is_pointed_out(tmp_path):
    _, (warning,) = read(tmp_path, 'use_acc: true\nuse_mga: false')
    assert 'use_mga is no parameter here; is it use_mag?' in warning


@pytest.mark.parametrize(
    ('content', 'cause'),
    [
        ('max_gap: soon', 'max_gap must be a number from'),
        ('a: [', 'not valid YAML'),
        ('a:\n\tb: 1', r"in line 2: found character '\\t'"),
        (bytes(range(256)), 'not text'),
        ('', 'not a parameter file'),
        (EKF, 'no parameter of the attitude node'),
        ('attitude: {ros_parameters: {use_mag: false}}', 'no parameter of the attitude node'),
        ('a: &a {b: *a}', 'aliases or nested values expand'),
        pytest.param(nested('[{0}]'), 'aliases or nested values expand', id='lists'),
        pytest.param(nested('{{<<: [{0}]}}'), 'aliases or nested values expand', id='merges'),
        ('use_mag: true\nplanar: !!bool 0.0', "in line 2: '0.0' is no bool"),
        ('max_gap: !!int x', "in line 1: 'x' is no int"),
        ('max_gap: !!float', "in line 1: '' is no float"),
        ('max_gap: !!timestamp x', "in line 1: 'x' is no timestamp"),
    ],
)
def test_refusal_names_the_cause(tmp_path, content, cause):
    with pytest.raises(CommandError, match=cause):
        read(tmp_path, content)


@pytest.mark.parametrize('head', ['/**', 'attitude', '/**/attitude'])
@pytest.mark.parametrize('again', ['{0}:\n  ros__parameters:', '  ros__parameters:', ''])
def test_repeated_blocks_are_merged_and_the_later_value_wins(tmp_path, head, again):
    lines = ['{0}:', '  ros__parameters:', '    use_mag: true', '    mount_rpy: [0, 0, 1]', again]
    content = '\n'.join([*lines, '    use_mag: false', '    latency: 0.002']).format(head)
    assert read(tmp_path, content) == (EXPECTED, [])


def test_merge_keys_still_apply(tmp_path):
    content = 'a: &a {use_mag: true, latency: 0.002}\nattitude:\n  ros__parameters:\n    <<: *a\n'
    assert read(tmp_path, content + '    use_mag: false\n    mount_rpy: [0, 0, 1]')[0] == EXPECTED


@pytest.mark.parametrize(
    ('content', 'line'),
    [
        ('/**:\n  ros__parameters:\n  use_mag: false', 3),
        ('attitude:\n  ros__parameters:\n    use_acc: true\n  gyro_offset: [0, 0, 1]', 4),
        ('r:\n  attitude:\n    use_mag: false\n    ros__parameters: {use_acc: true}', 3),
        ('/**:\n  ros__parameters:\n    use_acc: true\nuse_mag: false', 4),
        ('/**:\n  ros__parameters:\n    use_acc: true\n/**:\n  use_mag: false', 5),
    ],
)
def test_setting_outside_its_section_is_refused_by_line(tmp_path, content, line):
    with pytest.raises(CommandError, match=f'line {line}: .* is not under ros__parameters'):
        read(tmp_path, content)
