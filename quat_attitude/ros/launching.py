"""What the launch files share: their arguments, and the nodes that those lead to."""

from __future__ import annotations

import atexit
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp
from typing import Any

import yaml
from ament_index_python.packages import get_package_share_path, get_packages_with_prefixes
from launch import LaunchContext
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from quat_attitude.estimation.settings import PLATFORMS
from quat_attitude.robot import ekf_file
from quat_attitude.robot.parameter_sections import covers, misaddressed, sections
from quat_attitude.robot.yaml_files import load

CONFIG = get_package_share_path('quat_attitude') / 'config'

# argument: (the node's topic, what it carries)
TOPICS = {
    'imu_topic': ('imu/data_raw', 'Input, sensor_msgs/Imu'),
    'mag_topic': ('imu/mag', 'Input, sensor_msgs/MagneticField'),
    'accel_topic': ('imu/accel', 'Input, sensor_msgs/Imu, if acceleration comes on its own'),
    'velocity_topic': ('attitude/velocity', "Input, the wheels' odometry, as velocity_type"),
    'odometry_topic': ('attitude/odometry', 'Output with dead_reckoning, nav_msgs/Odometry'),
    'output_topic': ('imu/data', 'Output, sensor_msgs/Imu; imu/filtered if this is the input'),
    'diagnostics_topic': ('/diagnostics', 'Output; diagnostics puts it in the namespace'),
}

# argument: its values. Each sets the parameter of its name, unless it is empty.
OVERRIDES = {
    'velocity_type': 'odometry, twist or twist_with_covariance',
    'platform': f'One of {", ".join(PLATFORMS)}',
    'use_sim_time': 'true or false',
}

# argument: (default, description)
ARGUMENTS = {
    'namespace': ('', 'Namespace of the nodes and their topics'),
    'name': ('attitude', 'Name of the attitude node; its parameters stand under it in params_file'),
    'params_file': (str(CONFIG / 'attitude.yaml'), 'Parameter file'),
    **TOPICS,
    **{name: ('', f'{one}; empty leaves it to params_file') for name, one in OVERRIDES.items()},
    'converter': ('false', "Publish the base's roll, pitch and yaw on euler_out"),
    'rviz': ('false', 'Start RViz'),
    'namespaced_tf': ('false', 'Move /tf and /tf_static into the namespace, as Nav2 does'),
    'respawn': ('false', 'Start a node again if it dies, with its pose'),
}

# argument: (the localizer's topic, what it carries)
MAP_ARGUMENTS = {
    'fix_topic': ('gps/fix', 'Input, sensor_msgs/NavSatFix'),
    'pose_topic': ('localizer/pose', "Input, the base's pose in map"),
    'heading_topic': ('localizer/heading', 'Input, sensor_msgs/Imu with its own orientation'),
}

_RESPAWN_DELAY = 1.0  # s, so that a bad parameter does not take a whole core
_NAME = 'quat_attitude'
_OTHER_OUTPUT = 'imu/filtered'


def declarations(
    defaults: Mapping[str, str], arguments: Mapping[str, tuple[str, str]] = ARGUMENTS
) -> list[Any]:
    """Declare the arguments, some with other defaults."""
    return [
        DeclareLaunchArgument(name, default_value=defaults.get(name, default), description=text)
        for name, (default, text) in arguments.items()
    ]


def attitude(layout: str, *presets: str) -> Any:
    """Start the nodes. `layout` is RViz's, and `presets` go under params_file; all of config/."""
    return OpaqueFunction(function=nodes, args=[layout, *presets])


def localizer() -> Any:
    """Start the localizer on the attitude node's odometry."""
    return OpaqueFunction(function=_localizer)


def value(context: LaunchContext, name: str) -> str:
    """An argument's."""
    return str(LaunchConfiguration(name).perform(context))


def common(context: LaunchContext, remappings: Mapping[str, str]) -> dict[str, Any]:
    """The keywords that every Node takes."""
    tf = {'/tf': 'tf', '/tf_static': 'tf_static'} if _is_set(context, 'namespaced_tf') else {}
    pairs = list({**remappings, **tf}.items())
    return {'namespace': _namespace(context), 'output': 'screen', 'remappings': pairs}


def nodes(context: LaunchContext, layout: str, *presets: str) -> list[Any]:
    """The nodes, once the arguments have their values."""
    params_file = _params_file(context)
    if not params_file.is_file():  # launch_ros would only warn, and run on the defaults
        raise FileNotFoundError(f'params_file is not a file: {params_file}')
    tree, node = _tree(params_file), _resolved(context, value(context, 'name'))
    _warn_if_ignored(params_file, tree, node)
    topics = {topic: value(context, name) for name, (topic, _) in TOPICS.items()}
    if _resolved(context, topics['imu/data_raw']) == _resolved(context, topics['imu/data']):
        get_logger(_NAME).info(
            f'The IMU is on {topics["imu/data"]}, so the output goes to {_OTHER_OUTPUT}.'
        )
        topics['imu/data'] = _OTHER_OUTPUT
    unnamed = [one for one in ('pose_file', 'state_file') if not _given(tree, node, one)]
    given = _overrides(context) | _memory(context, unnamed)
    has_rviz = 'rviz2' in get_packages_with_prefixes()
    if _is_set(context, 'rviz') and not has_rviz:
        get_logger(_NAME).warning('Running without RViz, as the package rviz2 is not installed.')
    clock, ours = _clock(context), _ours(context)
    return [
        Node(
            executable='attitude_node',
            name=LaunchConfiguration('name'),
            parameters=[*(CONFIG / one for one in presets), params_file, *filter(None, [given])],
            **common(context, topics),
            **ours,
        ),
        Node(
            executable='euler_converter_node',
            name='euler_converter',
            parameters=[params_file, *clock],
            condition=IfCondition(LaunchConfiguration('converter')),
            **common(context, {'quaternion_in': 'attitude/orientation'}),
            **ours,
        ),
        Node(
            package='rviz2',
            executable='rviz2',
            arguments=['--display-config', str(CONFIG / layout)],
            parameters=clock,
            condition=IfCondition(LaunchConfiguration('rviz') if has_rviz else 'false'),
            **common(context, {}),
        ),
    ]


def _localizer(context: LaunchContext) -> list[Any]:
    topics = {topic: value(context, name) for name, (topic, _) in MAP_ARGUMENTS.items()}
    topics['odom'] = value(context, 'odometry_topic')
    topics['/diagnostics'] = value(context, 'diagnostics_topic')
    params_file = _params_file(context)
    own, other = (
        _given(_tree(params_file), _resolved(context, name), 'pose_file')
        for name in ('localizer', value(context, 'name'))
    )
    given = {} if own else _memory(context, ['pose_file'])
    if own and own == other:  # one under /** names the file for both nodes
        given = {'pose_file': f'{own}.map'}
    return [
        Node(
            executable='localizer_node',
            name='localizer',
            parameters=[params_file, *_clock(context), *filter(None, [given])],
            **common(context, topics),
            **_ours(context),
        )
    ]


def _params_file(context: LaunchContext) -> Path:
    return Path(value(context, 'params_file')).expanduser()


def _ours(context: LaunchContext) -> dict[str, Any]:
    respawn = _is_set(context, 'respawn')
    return {'package': _NAME, 'respawn': respawn, 'respawn_delay': _RESPAWN_DELAY}


def _clock(context: LaunchContext) -> list[dict[str, bool]]:
    name = 'use_sim_time'
    return [{name: _is_set(context, name)}] if value(context, name) else []


def _is_set(context: LaunchContext, name: str) -> bool:
    return bool(IfCondition(LaunchConfiguration(name)).evaluate(context))


def _pushed(context: LaunchContext) -> str:
    return str(context.launch_configurations.get('ros_namespace') or '').rstrip('/')


def _namespace(context: LaunchContext) -> str:
    """Nav2's bringup both pushes its namespace and passes it on, which is meant once."""
    given = value(context, 'namespace')
    return '' if _pushed(context).endswith(f'/{given.rstrip("/")}') else given


def _resolved(context: LaunchContext, name: str) -> str:
    """A node's or a topic's full name."""
    parts = PurePosixPath('/', _pushed(context), _namespace(context), name).parts
    return '/' + '/'.join(parts[1:])


def _tree(params_file: Path) -> dict[Any, Any]:
    with suppress(yaml.YAMLError):  # the node names what is wrong with the file
        if isinstance(tree := load(params_file.read_bytes()), dict):
            return tree
    return {}


def _warn_if_ignored(params_file: Path, tree: Mapping[Any, Any], node: str) -> None:
    name, found = node.rpartition('/')[2], dict(sections(tree))
    if names := misaddressed(tree, node):
        get_logger(_NAME).warning(
            f'{params_file} has parameters for {", ".join(names)}, which ROS ignores, as the '
            f'node is {node}. Head them /**/{name}: instead.'
        )
    advice = next(filter(None, map(ekf_file.advice, found.values())), '')
    if advice and not any(one.endswith(f'/{name}') for one in found):
        get_logger(_NAME).warning(
            f"{params_file} is robot_localization's, and is not used. {advice}"
        )


def _given(tree: Mapping[Any, Any], node: str, parameter: str) -> Any:
    """The value that params_file has for a node, or None."""
    own = [values for name, values in sections(tree) if name == node or covers(name, node)]
    return next((values[parameter] for values in own[::-1] if values.get(parameter)), None)


def _memory(context: LaunchContext, parameters: list[str]) -> dict[str, str]:
    """With respawn, a new file for each of these, for this launch alone."""
    if not _is_set(context, 'respawn'):
        return {}
    atexit.register(shutil.rmtree, folder := mkdtemp(prefix='quat_attitude_'), ignore_errors=True)
    return {one: f'{folder}/{one}' for one in parameters}


def _overrides(context: LaunchContext) -> dict[str, str | bool]:
    """The parameters that the arguments set."""
    given: dict[str, str | bool] = {n: value(context, n) for n in OVERRIDES if value(context, n)}
    if 'use_sim_time' in given:
        given['use_sim_time'] = _is_set(context, 'use_sim_time')
    # No error, since a file that includes this one may keep its robot's model under that name.
    if 'platform' in given and given['platform'] not in PLATFORMS:
        get_logger(_NAME).warning(
            f'Ignoring platform:={given.pop("platform")}, which is none of {", ".join(PLATFORMS)}. '
            'If it is meant for another file, include this one with an empty platform.'
        )
    return given
