"""The attitude node in a robot stack, with the Euler converter and RViz on request."""

from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

CONFIG = get_package_share_path('quat_attitude') / 'config'

# name: (default, description)
ARGUMENTS = {
    'namespace': ('', 'Namespace of the nodes and their topics'),
    'name': ('attitude', 'Name of the attitude node; its parameters stand under it in params_file'),
    'params_file': (str(CONFIG / 'attitude.yaml'), 'Parameter file'),
    'imu_topic': ('imu/data_raw', 'Input topic, sensor_msgs/Imu'),
    'mag_topic': ('imu/mag', 'Input topic, sensor_msgs/MagneticField'),
    'use_sim_time': ('', 'true or false; empty leaves it to params_file'),
    'converter': ('false', "Publish the base's roll, pitch and yaw on euler_out"),
    'rviz': ('false', 'Start RViz'),
}


def nodes(context: LaunchContext) -> list[Node]:
    """The nodes, once the arguments have their values."""
    params_file = Path(LaunchConfiguration('params_file').perform(context)).expanduser()
    if not params_file.is_file():  # launch_ros would only warn, and run on the defaults
        raise FileNotFoundError(f'params_file is not a file: {params_file}')
    use_sim_time = LaunchConfiguration('use_sim_time')
    clock = []
    if use_sim_time.perform(context):
        clock.append({'use_sim_time': IfCondition(use_sim_time).evaluate(context)})
    common = {'namespace': LaunchConfiguration('namespace'), 'output': 'screen'}
    return [
        Node(
            package='quat_attitude',
            executable='attitude_node',
            name=LaunchConfiguration('name'),
            parameters=[params_file, *clock],
            remappings=[
                ('imu/data_raw', LaunchConfiguration('imu_topic')),
                ('imu/mag', LaunchConfiguration('mag_topic')),
            ],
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
    return LaunchDescription([*declarations, OpaqueFunction(function=nodes)])
