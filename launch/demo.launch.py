"""A simulated IMU, the attitude node, the Euler converter and RViz."""

from ament_index_python.packages import get_package_share_path
from launch import Action, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    SetEnvironmentVariable,
    UnsetEnvironmentVariable,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from quat_attitude.ros.demo.processes import loopback_variables
from quat_attitude.ros.transport.dds_profile import PROFILE_VARIABLES, library_name

SHARE = get_package_share_path('quat_attitude')

# Those whose defaults differ from attitude.launch.py's. argument: (default, description)
ARGUMENTS = {
    'params_file': (str(SHARE / 'config' / 'demo.yaml'), 'Parameter file of all three nodes'),
    'converter': ('true', "Publish the base's roll, pitch and yaw on euler_out"),
    'rviz': ('true', 'Start RViz'),
}

# argument: the simulator's topic
OUTPUTS = {
    'imu_topic': 'imu/data_raw',
    'mag_topic': 'imu/mag',
    'velocity_topic': 'attitude/velocity',
}

# Each of these can lead DDS to another host, whatever the discovery range.
WAYS_OUT = (
    'ROS_STATIC_PEERS',
    'ROS_DISCOVERY_SERVER',
    'ROS_SUPER_CLIENT',
    'ROS2_EASY_MODE',
    'FASTDDS_ENVIRONMENT_FILE',
    'CYCLONEDDS_URI',
    *PROFILE_VARIABLES.values(),
)


def isolation() -> list[Action]:
    """Keep the simulated IMU and its transforms from a robot on the network."""
    variables = {
        **loopback_variables(),
        PROFILE_VARIABLES[library_name()]: str(SHARE / 'config' / 'this_host.xml'),
        'SKIP_DEFAULT_XML': '1',  # a Fast DDS profile in the working folder
    }
    return [
        *map(UnsetEnvironmentVariable, WAYS_OUT),
        *(SetEnvironmentVariable(name, value) for name, value in variables.items()),
    ]


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    attitude = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(SHARE / 'launch' / 'attitude.launch.py'))
    )
    simulator = Node(
        package='quat_attitude',
        executable='imu_sim_node',
        name='imu_sim',
        namespace=LaunchConfiguration('namespace', default=''),
        parameters=[LaunchConfiguration('params_file')],
        remappings=[(one, LaunchConfiguration(name, default=one)) for name, one in OUTPUTS.items()],
        output='screen',
    )
    # The group keeps the defaults and the environment from a file that includes this one.
    return LaunchDescription([GroupAction([*declarations, *isolation(), attitude, simulator])])
