"""The frames that the node would work out for a recording."""

from __future__ import annotations

from dataclasses import replace

from quat_attitude.cli.estimate.mount import find_mount
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.geometry import Quaternion, Transform
from quat_attitude.recordings.output.scene import Scene
from quat_attitude.recordings.recording import Recording
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.pose import BasePose
from quat_attitude.robot.static_tree import locate
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.tf.frames import place_imu


def find_scene(
    recording: Recording, node: NodeSettings, settings: FilterSettings, has_mount: bool
) -> Scene:
    """Place the IMU by the recording's /tf_static, by the mount in the settings, or by the drive.

    From then on the recording places its other frames on the same base.
    """
    tree = recording.static_tree()

    def place(rotation: Quaternion) -> Frames:
        frames = place_imu(tree, recording.frame_id, node, Transform(node.mount_xyz, rotation))
        recording.locate = lambda frame: locate(
            tree, frames.base, frames.imu, frames.xi_base_imu, node.frame(frame)
        )
        return frames

    frames = place(given := Quaternion.from_rpy(*settings.mount_rpy))
    if settings.dead_reckoning and recording.wheels_frame:
        if not (node.base_frame or recording.locate_wheels(recording.wheels_frame)):
            node = replace(node, base_frame=recording.wheels_frame)
            frames = place(given)
        if not (has_mount or frames.linked or frames.base == frames.imu):
            frames = place(_found_mount(recording, frames.base))
    for problem in frames.problems.values():
        recording.warn(problem)
    if frames.base != frames.imu:
        recording.note(f'mount: {frames.imu} on {frames.base}')
    pose = BasePose(
        frames, publish_tf=node.publish_tf, reverse_tf=node.reverse_tf, planar=settings.planar
    )
    links = [*tree.links.values(), *filter(None, [frames.mount])]
    mapped = bool(recording.fix_topic)
    return Scene(frames, pose, links, settings.dead_reckoning, node.odometry_rate, mapped)


def _found_mount(recording: Recording, base: str) -> Quaternion:
    mount = find_mount(recording.chunks())
    if mount is None:
        recording.warn('without acceleration the mount cannot be found; give --mount-rpy')
        return Quaternion()
    rpy = ', '.join(f'{round(angle, 3) + 0.0:.3f}' for angle in mount.rotation.as_rpy())
    recording.note(
        f'the mount is found from the drive; for the node, set base_frame: {base} and '
        f'mount_rpy: [{rpy}]'
    )
    if not mount.has_forward:
        recording.warn(
            'the robot changes its speed too little to show which way the IMU faces, so the '
            "mount's yaw is a guess; give --mount-rpy"
        )
    return mount.rotation
