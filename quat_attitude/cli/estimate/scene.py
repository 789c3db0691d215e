"""The frames that the node would work out for a recording."""

from __future__ import annotations

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.recordings.output.scene import Scene
from quat_attitude.recordings.recording import Recording
from quat_attitude.robot.pose import BasePose
from quat_attitude.robot.static_tree import locate
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.tf.frames import place_imu


def find_scene(recording: Recording, node: NodeSettings, settings: FilterSettings) -> Scene:
    """Place the IMU by the recording's /tf_static, or else by the mount in the settings.

    From then on the recording places its other frames on the same base.
    """
    tree = recording.static_tree()
    xi_mount = Transform(node.mount_xyz, Quaternion.from_rpy(*settings.mount_rpy))
    frames = place_imu(tree, recording.frame_id, node, xi_mount)
    for problem in frames.problems.values():
        recording.warn(problem)
    if frames.base != frames.imu:
        recording.note(f'mount: {frames.imu} on {frames.base}')
    recording.locate = lambda frame: locate(
        tree, frames.base, frames.imu, frames.xi_base_imu, node.frame(frame)
    )
    pose = BasePose(
        frames, publish_tf=node.publish_tf, reverse_tf=node.reverse_tf, planar=settings.planar
    )
    links = [*tree.links.values(), *filter(None, [frames.mount])]
    return Scene(frames, pose, links, settings.dead_reckoning, node.odometry_rate)
