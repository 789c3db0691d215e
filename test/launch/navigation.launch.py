"""In the style of Nav2's launch files: common argument names, with defaults of its own."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

DEFAULTS = {
    'namespace': 'navigation',
    'name': 'planner',
    'params_file': str(Path(__file__).resolve().with_name('navigation.yaml')),
    'use_sim_time': 'True',
}


def generate_launch_description():
    declarations = [DeclareLaunchArgument(name, default_value=DEFAULTS[name]) for name in DEFAULTS]
    node = Node(
        package='quat_attitude',
        executable='euler_converter_node',
        namespace=LaunchConfiguration('namespace'),
        name=LaunchConfiguration('name'),
        parameters=[
            LaunchConfiguration('params_file'),
            {'use_sim_time': LaunchConfiguration('use_sim_time')},
        ],
        output='screen',
    )
    return LaunchDescription([*declarations, node])
