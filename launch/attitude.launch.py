"""The attitude node in a robot stack, with the Euler converter and RViz on request."""

from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.conditions import IfCondition
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from quat_attitude.estimation.settings import PLATFORMS

CONFIG = get_package_share_path('quat_attitude') / 'config'

# argument: (the node's topic, what it carries)
INPUTS = {
    'imu_topic': ('imu/data_raw', 'sensor_msgs/Imu'),
    'mag_topic': ('imu/mag', 'sensor_msgs/MagneticField'),
    'accel_topic': ('imu/accel', 'sensor_msgs/Imu, if acceleration comes apart from the rate'),
    'velocity_topic': ('attitude/velocity', "the robot's measured velocity, as velocity_type"),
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
    **{name: (topic, f'Input topic, {content}') for name, (topic, content) in INPUTS.items()},
    **{name: ('', f'{one}; empty leaves it to params_file') for name, one in OVERRIDES.items()},
    'converter': ('false', "Publish the base's roll, pitch and yaw on euler_out"),
    'rviz': ('false', 'Start RViz'),
}


def overrides(context: LaunchContext) -> dict[str, str | bool]:
    """The parameters that the arguments set."""
    values = {name: LaunchConfiguration(name).perform(context) for name in OVERRIDES}
    given = {name: value for name, value in values.items() if value}
    if 'use_sim_time' in given:
        given['use_sim_time'] = IfCondition(LaunchConfiguration('use_sim_time')).evaluate(context)
    # No error, since a file that includes this one may keep its robot's model under that name.
    if 'platform' in given and given['platform'] not in PLATFORMS:
        get_logger('quat_attitude').warning(
            f'Ignoring platform:={given.pop("platform")}, which is none of {", ".join(PLATFORMS)}. '
            'If it is meant for another file, include this one with an empty platform.'
        )
    return given


def nodes(context: LaunchContext) -> list[Node]:
    """The nodes, once the arguments have their values."""
    params_file = Path(LaunchConfiguration('params_file').perform(context)).expanduser()
    if not params_file.is_file():  # launch_ros would only warn, and run on the defaults
        raise FileNotFoundError(f'params_file is not a file: {params_file}')
    given = overrides(context)
    clock = [{name: value} for name, value in given.items() if name == 'use_sim_time']
    common = {'namespace': LaunchConfiguration('namespace'), 'output': 'screen'}
    return [
        Node(
            package='quat_attitude',
            executable='attitude_node',
            name=LaunchConfiguration('name'),
            parameters=[params_file, given] if given else [params_file],
            remappings=[(topic, LaunchConfiguration(name)) for name, (topic, _) in INPUTS.items()],
            **common,
        ),
        Node(
            package='quat_attitude',
            executable='euler_converter_node',
            name='euler_converter',
            parameters=[params_file, *clock],
            remappings=[('quaternion_in', 'attitude/orientation')],
            condition=IfCondition(LaunchConfiguration('converter')),
            **common,
        ),
        Node(
            package='rviz2',
            executable='rviz2',
            arguments=['--display-config', str(CONFIG / 'attitude.rviz')],
            parameters=clock,
            condition=IfCondition(LaunchConfiguration('rviz')),
            **common,
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    # An include has no scope of its own: outside a group, these defaults would become the parent's.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=nodes)])])
