"""The attitude node in a robot's TF tree."""

import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from scipy.spatial.transform import Rotation
from support.graph import LATCHED
from support.messages import (
    UP,
    angle_between,
    frames_of,
    from_rpy,
    link,
    matrix,
    matrix_of,
)
from support.rig import Rig, announce
from tf2_msgs.msg import TFMessage

XYZ, RPY = [0.3, -0.2, 0.5], [0.4, -1.1, 2.0]
URDF = [
    link('base_link', 'plate', (0.1, 0.0, 0.2), (0.0, 0.0, math.pi / 2)),
    link('plate', 'imu_link', XYZ, RPY),
]


def links_in(messages):
    return [transform for message in messages for transform in message.transforms]


def parents_in(messages):
    """The parents of imu_link, in the order in which they were announced."""
    return [one.header.frame_id for one in links_in(messages) if one.child_frame_id == 'imu_link']


def test_a_mount_from_parameters_is_composed_and_broadcast(graph):
    origin, start, base_rate = [1.0, 2.0, 3.0], [0.1, 0.2, 0.3], np.array([0.5, -0.4, 0.8])
    static = graph.listen(TFMessage, '/tf_static', LATCHED)
    rig = Rig(
        graph,
        base_frame='base_link',
        origin_xyz=origin,
        mount_xyz=XYZ,
        mount_rpy=RPY,
        initial_rpy=start,
    )
    data = rig.feed(101, gyr=from_rpy(RPY).inv().apply(base_rate))

    base = from_rpy(start) * Rotation.from_rotvec(base_rate)
    mount = matrix(XYZ, from_rpy(RPY))
    assert frames_of(rig.transform()) == ('odom', 'base_link')
    np.testing.assert_allclose(matrix_of(rig.transform()), matrix(origin, base), atol=1e-12)
    np.testing.assert_allclose(matrix_of(rig.poses[-1]), matrix(origin, base) @ mount, atol=1e-12)
    assert angle_between(rig.orientations[-1].quaternion, base) < 1e-12
    assert angle_between(data.orientation, base * from_rpy(RPY)) < 1e-12
    (broadcast,) = graph.wait(lambda: static, 'the mount')[-1].transforms
    assert frames_of(broadcast) == ('base_link', 'imu_link')
    np.testing.assert_allclose(matrix_of(broadcast), mount, atol=1e-12)


@pytest.mark.rclpy
def test_a_mount_announced_late_moves_tf_to_the_root(graph):
    base = from_rpy([0.2, -0.1, 0.0])
    mount = matrix_of(URDF[0]) @ matrix_of(URDF[1])
    acc = mount[:3, :3].T @ base.inv().apply(UP)
    rig = Rig(graph)
    rig.feed(10, acc=acc)
    assert frames_of(rig.transform()) == ('odom', 'imu_link')

    for one in reversed(URDF):
        announce(graph, [one])
    rig.feed_until(lambda: rig.transform().child_frame_id == 'base_link', 'the root', acc=acc)
    moved = len(rig.transforms)
    rig.feed(10, acc=acc)

    expected = matrix([0.0, 0.0, 0.0], base)
    np.testing.assert_allclose(matrix_of(rig.transform()), expected, atol=1e-6)
    np.testing.assert_allclose(matrix_of(rig.poses[-1]), expected @ mount, atol=1e-6)
    assert {frames_of(one) for one in rig.transforms[moved:]} == {('odom', 'base_link')}


def test_a_late_mount_is_repeated_after_the_last_transform_that_contradicts_it(graph):
    """tf2 keeps the last parent that it heard, so one stray /tf would undo the static link."""
    static = graph.listen(TFMessage, '/tf_static', LATCHED)
    rig = Rig(graph)
    rig.feed()
    assert frames_of(rig.transform()) == ('odom', 'imu_link')
    announce(graph, URDF)
    rig.feed_until(lambda: parents_in(static) == 3 * ['plate'], 'the link and two repeats')

    (repeated,) = static[-1].transforms
    np.testing.assert_allclose(matrix_of(repeated), matrix_of(URDF[1]), atol=1e-12)
    assert frames_of(rig.transform()) == ('odom', 'base_link')

    announce(graph, [link('plate', 'imu_link', (1, 2, 3))])  # a new calibration
    graph.wait(lambda: len(parents_in(static)) >= 5, 'the repeat to follow')
    assert matrix_of(static[-1].transforms[0])[:3, 3].tolist() == [1.0, 2.0, 3.0]


@pytest.mark.rclpy
def test_the_robots_own_mount_replaces_the_broadcast_one(graph):
    static = graph.listen(TFMessage, '/tf_static', LATCHED)
    rig = Rig(graph, base_frame='base_link', mount_xyz=[9, 9, 9])
    rig.feed()
    graph.wait_for_count(static, 1)
    announce(graph, URDF)
    graph.wait(lambda: parents_in(static).count('plate') >= 2, "the robot's link, repeated")

    rig.feed()
    mount = matrix_of(URDF[0]) @ matrix_of(URDF[1])
    np.testing.assert_allclose(matrix_of(rig.poses[-1]), mount, atol=1e-12)
    late_listener = graph.listen(TFMessage, '/tf_static', LATCHED)
    graph.wait_for_count(late_listener, 2)
    assert {frames_of(one) for one in links_in(late_listener)} == set(map(frames_of, URDF))


def test_a_base_below_the_root_gets_no_second_parent(graph):
    footprint = link('base_footprint', 'base_link', (0.0, 0.0, 0.3), (0.0, 0.1, 0.0))
    announce(graph, [footprint, *URDF])
    rig = Rig(graph, base_frame='base_link', origin_xyz=[1, 0, 0], initial_rpy=[0.5, 0.0, 0.2])
    rig.feed_until(lambda: rig.transform().child_frame_id == 'base_footprint', 'the root')
    np.testing.assert_allclose(
        matrix_of(rig.transform()) @ matrix_of(footprint),
        matrix([1.0, 0.0, 0.0], from_rpy([0.5, 0.0, 0.2])),
        atol=1e-12,
    )


@pytest.mark.parametrize(
    ('extra', 'words'),
    [
        (link('imu_link', 'base_link'), 'form a cycle'),
        (link('odom', 'base_link'), 'Choose another fixed_frame'),
    ],
    ids=['cycle', 'fixed_frame_above'],
)
def test_a_tree_that_tf_would_break_gets_a_message_and_no_transform(graph, extra, words):
    announce(graph, [*URDF, extra, link('', 'nowhere')])
    rig = Rig(graph)
    rig.feed_until(lambda: words in rig.process.output, 'the message')
    published = len(rig.transforms)
    rig.feed(20)
    assert len(rig.transforms) == published
    status = rig.wait_for_status(lambda one: words in one.message, 'the diagnostics')
    assert (status.level, status.values['bad_static_link']) == (DiagnosticStatus.WARN, '1')


def test_empty_and_slash_led_frame_ids_never_reach_tf(graph):
    rig = Rig(graph)
    rig.feed_until(lambda: 'frame_id is empty' in rig.process.output, 'a message', frame_id='')
    assert not rig.transforms
    rig.feed_until(lambda: 'slash' in rig.status().message, 'a message', frame_id='/imu_link')
    assert {frames_of(one) for one in rig.transforms} == {('odom', 'imu_link')}


@pytest.mark.parametrize('parent', ['odom', 'wheels'])
@pytest.mark.rclpy
def test_odometry_on_the_same_base_is_found_and_tf_is_left_alone_after(graph, parent):
    announce(graph, URDF)
    odometry = graph.publisher(TFMessage, '/tf')
    rig = Rig(graph)

    def warned():
        stamp_ns = rig.stamp_ns  # the same stamps as the node's, as under a simulator
        odometry.publish(TFMessage(transforms=[link(parent, 'base_link', stamp_ns=stamp_ns)]))
        return 'publish_tf' in rig.process.output

    rig.feed_until(warned, 'the warning')
    assert f'Another node publishes {parent} -> base_link' in rig.process.output
    graph.wait(lambda: graph.node.count_subscribers('/tf') == 1, 'only the probe to listen')
    rig.wait_for_status(lambda one: 'publish_tf' in one.message, 'the diagnostics')

    assert rig.set(publish_tf=False).successful
    rig.feed_until(lambda: rig.status().level == DiagnosticStatus.OK, 'the cure to show')


def test_other_links_on_tf_raise_no_alarm(graph):
    announce(graph, URDF)
    joints = graph.publisher(TFMessage, '/tf')
    rig = Rig(graph)

    def listeners():
        joints.publish(TFMessage(transforms=[link('base_link', 'arm', stamp_ns=rig.stamp_ns)]))
        return graph.node.count_subscribers('/tf')

    rig.feed_until(lambda: listeners() == 2, 'the node to listen')
    rig.feed_until(lambda: listeners() == 1, 'the node to stop listening')
    assert rig.process.stop() == 0
    assert 'Another node' not in rig.process.output


def test_a_link_that_tf2_refuses_for_its_quaternion_is_named_and_not_used(graph):
    rounded, wrong = link('base_link', 'bracket'), link('bracket', 'imu_link')
    rounded.transform.rotation.w, wrong.transform.rotation.w = 0.996, 0.99
    announce(graph, [rounded, wrong])
    rig = Rig(graph)
    words = "'bracket' -> 'imu_link': its quaternion has length 0.99"
    rig.feed_until(lambda: words in rig.process.output, 'the warning')
    assert frames_of(rig.transform()) == ('odom', 'imu_link')
    assert rig.wait_for_status(bool, 'the diagnostics').values['bad_static_link'] == '1'
