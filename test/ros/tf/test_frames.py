"""Which transforms may join a static tree."""

import numpy as np
import pytest
from support.messages import from_rpy, matrix

from quat_attitude import Quaternion, Transform
from quat_attitude.robot.static_tree import StaticTree
from quat_attitude.ros.settings import NodeSettings
from quat_attitude.ros.tf.frames import place_imu
from quat_attitude.settings import SettingError

A = (0.1, 0.2, 0.3), (0.4, -0.5, 0.6)
B = (-1.0, 0.5, 0.0), (2.0, 0.3, -1.0)
MOUNT = (0.0, 0.7, 0.2), (0.0, 1.0, 0.5)


def xi(xyz, rpy):
    return Transform(xyz, Quaternion.from_rpy(*rpy))


def expected(xyz, rpy):
    return matrix(xyz, from_rpy(rpy))


def place(*links, frame_id='imu', mount=((0, 0, 0), (0, 0, 0)), **settings):
    """Each link is 'parent child'; they take the poses A and B in turn."""
    tree = StaticTree()
    for index, names in enumerate(links):
        tree.add(*names.split(), xi(*(A, B)[index % 2]))
    return place_imu(tree, frame_id, NodeSettings(**settings), xi(*mount))


def test_a_lone_imu_is_its_own_base():
    frames = place()
    assert (frames.base, frames.root, frames.mount, frames.problems) == ('imu', 'imu', None, {})
    assert frames.xi_base_imu == Transform()


def test_the_default_base_is_the_root_of_the_tree():
    frames = place('base plate', 'plate imu', mount=MOUNT)
    assert (frames.base, frames.root, frames.mount, frames.problems) == ('base', 'base', None, {})
    np.testing.assert_allclose(frames.xi_base_imu.as_matrix(), expected(*A) @ expected(*B))


def test_a_base_with_a_parent_is_moved_through_its_root():
    frames = place('hull base', 'hull imu', base_frame='base')
    assert (frames.base, frames.root, frames.mount) == ('base', 'hull', None)
    xi_base_hull = np.linalg.inv(expected(*A))
    np.testing.assert_allclose(frames.xi_base_root.as_matrix(), xi_base_hull)
    np.testing.assert_allclose(frames.xi_base_imu.as_matrix(), xi_base_hull @ expected(*B))


def test_the_mount_is_tied_to_the_top_of_the_imus_own_tree():
    frames = place('camera imu', base_frame='base', mount=MOUNT)
    assert frames.mount[:2] == ('base', 'camera')
    np.testing.assert_allclose(
        frames.mount.xi.as_matrix() @ expected(*A), expected(*MOUNT), atol=1e-12
    )


@pytest.mark.parametrize(
    ('links', 'settings', 'reason'),
    [
        (['a imu', 'b a', 'imu b'], {}, 'cycle'),
        (['a imu', 'b a', 'a b'], {'base_frame': 'base'}, 'cycle'),
        (['a base', 'base a'], {'base_frame': 'base'}, 'cycle'),
        (['odom base', 'base imu'], {}, 'fixed_frame odom'),
        (['odom imu'], {'base_frame': 'base'}, 'fixed_frame odom'),
        (['base imu', 'base odom'], {}, 'fixed_frame odom'),
        ([], {'fixed_frame': 'imu'}, 'fixed_frame imu'),
        (['map odom'], {'reverse_tf': True}, 'second parent'),
        ([], {'frame_id': ''}, 'frame_id is empty'),
    ],
)
def test_nothing_is_added_that_would_break_the_tree(links, settings, reason):
    frames = place(*links, **settings)
    assert (frames.root, frames.mount) == ('', None)
    assert reason in frames.problems['tf_withheld']


def test_below_the_fixed_frame_the_base_is_the_next_frame_down():
    frames = place('map odom', 'odom base', 'base imu', publish_tf=False)
    assert (frames.base, frames.problems) == ('base', {})
    np.testing.assert_allclose(frames.xi_base_imu.as_matrix(), expected(*A))


def test_an_empty_frame_id_still_moves_a_named_base():
    frames = place(frame_id='', base_frame='base', mount=MOUNT)
    assert (frames.root, frames.mount, frames.xi_base_imu) == ('base', None, xi(*MOUNT))
    assert 'empty' in frames.problems['frame_id']


def test_leading_slashes_go():
    frames = place('/base /imu', frame_id='/imu', fixed_frame='/odom')
    assert (frames.fixed, frames.root, frames.imu) == ('odom', 'base', 'imu')
    assert 'slash' in frames.problems['frame_id']


@pytest.mark.parametrize('frame_id', ['imu', 'one/imu'])
def test_the_prefix_is_put_on_once(frame_id):
    frames = place('one/base one/imu', 'two/base two/imu', frame_id=frame_id, frame_prefix='one/')
    assert (frames.fixed, frames.root, frames.imu) == ('one/odom', 'one/base', 'one/imu')


def test_a_mount_without_a_base_frame_is_pointed_out():
    assert 'base_frame' in place(mount=MOUNT).problems['mount_unused']


@pytest.mark.parametrize(('parent', 'child'), [('', 'a'), ('a', '/'), ('a', '/a')])
def test_a_link_needs_two_frames(parent, child):
    with pytest.raises(ValueError, match='two different frame ids'):
        StaticTree().add(parent, child, Transform())


@pytest.mark.parametrize('settings', [{'fixed_frame': '/'}, {'base_frame': '/odom'}])
def test_frame_settings_that_cannot_work_are_refused_by_name(settings):
    with pytest.raises(SettingError, match=next(iter(settings))):
        NodeSettings(**settings)
