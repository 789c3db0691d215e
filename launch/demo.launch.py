"""A simulated IMU, the attitude node, the Euler converter and RViz; and the rover's localizer."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    OpaqueFunction,
    SetEnvironmentVariable,
    UnsetEnvironmentVariable,
)
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from quat_attitude.ros import launching
from quat_attitude.ros.demo.processes import loopback_variables
from quat_attitude.ros.transport.dds_profile import PROFILE_VARIABLES, library_name

DEFAULTS = {'params_file': '', 'converter': 'true', 'rviz': 'true'}

# argument: the simulator's topic
OUTPUTS = {
    'imu_topic': 'imu/data_raw',
    'mag_topic': 'imu/mag',
    'velocity_topic': 'attitude/velocity',
    'fix_topic': 'gps/fix',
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
        PROFILE_VARIABLES[library_name()]: str(launching.CONFIG / 'this_host.xml'),
        'SKIP_DEFAULT_XML': '1',  # a Fast DDS profile in the working folder
    }
    return [
        *map(UnsetEnvironmentVariable, WAYS_OUT),
        *(SetEnvironmentVariable(name, value) for name, value in variables.items()),
    ]


def nodes(context: LaunchContext) -> list[Action]:
    """All of them, once the motion is known."""
    motion = launching.value(context, 'motion')
    config, layout = ('rover', 'odometry') if motion == 'rover' else ('demo', 'attitude')
    if not launching.value(context, 'params_file'):
        context.launch_configurations['params_file'] = str(launching.CONFIG / f'{config}.yaml')
    topics = {topic: launching.value(context, name) for name, topic in OUTPUTS.items()}
    simulator = Node(
        package='quat_attitude',
        executable='imu_sim_node',
        name='imu_sim',
        parameters=[LaunchConfiguration('params_file'), *([{'motion': motion}] if motion else [])],
        **launching.common(context, topics),
    )
    localizer = [launching.localizer()] if motion == 'rover' else []
    return [launching.attitude(f'{layout}.rviz'), simulator, *localizer]


def generate_launch_description() -> LaunchDescription:
    text = 'What is simulated; rover shows odom and map. Empty leaves it to params_file'
    motion = DeclareLaunchArgument('motion', default_value='', description=text)
    arguments = launching.declarations(DEFAULTS, launching.ARGUMENTS | launching.MAP_ARGUMENTS)
    actions = [motion, *arguments, *isolation()]
    # The group keeps the defaults and the environment from a file that includes this one.
    return LaunchDescription([GroupAction([*actions, OpaqueFunction(function=nodes)])])
