"""A simulated IMU, the attitude node, the Euler converter and RViz."""

from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, SetEnvironmentVariable
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from quat_attitude.ros.demo.processes import loopback_variables

SHARE = get_package_share_path('quat_attitude')


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument('rviz', default_value='true', description='Start RViz'),
            DeclareLaunchArgument(
                'params_file',
                default_value=str(SHARE / 'config' / 'demo.yaml'),
                description='Parameter file of all three nodes',
            ),
            # A simulated IMU and its transforms must not reach a robot on the network.
            *(SetEnvironmentVariable(*variable) for variable in loopback_variables().items()),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(SHARE / 'launch' / 'attitude.launch.py')),
                launch_arguments=[('converter', 'true')],
            ),
            Node(
                package='quat_attitude',
                executable='imu_sim_node',
                name='imu_sim',
                namespace=LaunchConfiguration('namespace'),
                parameters=[LaunchConfiguration('params_file')],
                remappings=[
                    ('imu/data_raw', LaunchConfiguration('imu_topic')),
                    ('imu/mag', LaunchConfiguration('mag_topic')),
                ],
                output='screen',
            ),
        ]
    )
