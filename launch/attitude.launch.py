"""The attitude node in a robot stack, with the Euler converter and RViz on request."""

from launch import LaunchDescription
from launch.actions import GroupAction

from quat_attitude.ros import launching


def generate_launch_description() -> LaunchDescription:
    # An include has no scope of its own: outside a group, these defaults would become the parent's.
    actions = [*launching.declarations({}), launching.attitude('attitude.rviz')]
    return LaunchDescription([GroupAction(actions)])
