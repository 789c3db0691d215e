"""Where the IMU sits in the static TF tree, and which transforms may be added to that tree."""

from __future__ import annotations

import difflib

from quat_attitude.geometry import Transform
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.static_tree import Link, StaticTree
from quat_attitude.ros.settings import NodeSettings

_MISSPELT = 0.85  # likeness of two names, from which one is a slip for the other


def place_imu(
    tree: StaticTree, frame_id: str, settings: NodeSettings, xi_mount: Transform
) -> Frames:
    """Work out the frames of an IMU whose messages carry `frame_id`.

    `xi_mount` is the mount from the parameters, used where the tree does not lead to `base_frame`.
    """
    fixed, imu = settings.frame(settings.fixed_frame), settings.frame(frame_id)
    base = settings.frame(settings.base_frame) or _default_base(tree, imu, fixed)
    xi_base_imu = tree.lookup(base, imu)
    linked = xi_base_imu is not None and base != imu
    is_stated = bool(settings.base_frame) and (base == imu or xi_mount != Transform())
    frames = Frames(
        fixed, base, imu, xi_base_imu or xi_mount, linked=linked, has_mount=linked or is_stated
    )

    if obstacle := _obstacle(tree, frames, settings.reverse_tf):
        if settings.publish_tf:
            frames.problems['tf_withheld'] = f'No transform is published: {obstacle}.'
    else:
        frames.root = base if settings.reverse_tf else tree.root(base)
        frames.xi_base_root = tree.ancestry(base)[frames.root].inverse()
        if imu and xi_base_imu is None:
            top = tree.root(imu)
            frames.mount = Link(base, top, xi_mount @ tree.ancestry(imu)[top].inverse())

    if not imu:
        frames.problems['frame_id'] = (
            "The IMU's frame_id is empty, so TF cannot place the sensor. Set it in the driver."
        )
    elif any(
        name.startswith('/') for name in (frame_id, settings.fixed_frame, settings.base_frame)
    ):
        frames.problems['frame_id'] = (
            f'A frame id starts with a slash, which tf2 refuses. Using {fixed}, {base} and {imu}; '
            'take the slash out of the driver or the parameters.'
        )
    if xi_base_imu is None and imu in tree.links:
        ancestors = list(tree.ancestry(imu))[1:]
        near = difflib.get_close_matches(base, ancestors, n=1, cutoff=_MISSPELT)
        if near or xi_mount == Transform():
            frames.problems['base_unlinked'] = (
                f'/tf_static puts {imu} on {(near or ancestors)[-1]}, and does not link it to '
                f'base_frame {base}, so mount_xyz and mount_rpy are used. Correct base_frame, or '
                'give the mount.'
            )
    if not settings.base_frame and base == imu and xi_mount != Transform():
        frames.problems['mount_unused'] = 'mount_xyz and mount_rpy do nothing: set base_frame too.'
    return frames


def _default_base(tree: StaticTree, imu: str, fixed: str) -> str:
    """Return the IMU's highest ancestor that still moves with it."""
    chain = list(tree.ancestry(imu))
    if fixed in chain[1:]:
        return chain[chain.index(fixed) - 1]
    return imu if chain[-1] in tree.links else chain[-1]


def _obstacle(tree: StaticTree, frames: Frames, reverse: bool) -> str:
    """Say why tying the base to the fixed frame would break the tree, or return ''."""
    if not frames.base:
        return "the IMU's frame_id is empty. Set it in the driver, or set base_frame"
    for frame in (frames.imu, frames.base):
        if tree.root(frame) in tree.links:
            cycle = ', '.join(tree.ancestry(tree.root(frame)))
            return f'the static links of {cycle} form a cycle. Remove one from /tf_static'
        if tree.lookup(frames.fixed, frame):
            return (
                f'{frame} is already tied to fixed_frame {frames.fixed} as a static ancestor, '
                'relative or the same frame. Choose another fixed_frame, or set publish_tf to false'
            )
    if reverse and frames.fixed in tree.links:
        return f'reverse_tf would give {frames.fixed} a second parent. Set reverse_tf to false'
    return ''
