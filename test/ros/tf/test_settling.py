"""The node starts beside a robot whose driver already runs."""

import math

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu
from support.graph import LATCHED
from support.messages import UP, angle_between, frames_of, from_rpy, link, stamp_of
from support.rig import Rig, announce
from tf2_msgs.msg import TFMessage

from quat_attitude.ros.tf import settling

UPSIDE_DOWN = link('base_link', 'imu_link', (0.1, 0.0, 0.2), (math.pi, 0.0, 0.0))
FOOTPRINT = link('base_footprint', 'base_link', (0.0, 0.0, 0.1))
LEVEL = from_rpy([0.0, 0.0, 0.0])


def links_in(messages):
    return {frames_of(one) for message in messages for one in message.transforms}


@pytest.mark.parametrize(
    'settings',
    [{}, {'base_frame': 'base_link'}, {'base_frame': 'base_link', 'dead_reckoning': True}],
    ids=['no base', 'base', 'dead reckoning'],
)
def test_nothing_is_said_of_the_base_before_its_links_have_come(graph, settings):
    static = graph.listen(TFMessage, '/tf_static', LATCHED)
    base, odometry = graph.listen(Imu, '/imu/data_base'), graph.listen(Odometry, '/odom')
    rig = Rig(graph, '-r', 'attitude/odometry:=odom', mount_wait=3.0, **settings)
    rig.publish(acc=-UP)
    graph.wait_for_count(rig.data, 1)  # which does not wait
    announce(graph, [UPSIDE_DOWN, FOOTPRINT])

    def has_output():
        rig.publish(acc=-UP)
        return rig.transforms and base and rig.orientations

    graph.wait(has_output, 'the outputs')
    root = 'base_link' if settings else 'base_footprint'
    assert {frames_of(one) for one in rig.transforms} == {('odom', 'base_footprint')}
    assert {one.header.frame_id for one in base} == {root}
    attitudes = [one.orientation for one in base] + [one.quaternion for one in rig.orientations]
    attitudes += [one.pose.pose.orientation for one in odometry]
    assert max(angle_between(one, LEVEL) for one in attitudes) < 1e-6
    assert len(static) == 1
    mount = f'imu_link on {root} at 0.1 0 {0.2 if settings else 0.3} m and 180 0 0 deg, from /tf_s'
    assert mount in rig.process.output
    rig.wait_for_status(lambda one: mount in one.values['mount'], 'the mount in the diagnostics')


@pytest.mark.parametrize('source', ['/tf_static', 'mount_xyz and mount_rpy'])
@pytest.mark.rclpy
def test_with_the_mount_known_the_first_sample_gives_a_transform(graph, source):
    static = graph.listen(TFMessage, '/tf_static', LATCHED)
    if source == '/tf_static':
        announce(graph, [link('base_link', 'imu_link', (1, 0, 0))])
    given = {} if source == '/tf_static' else {'mount_xyz': [1, 0, 0]}
    rig = Rig(graph, base_frame='base_link', mount_wait=60.0, **given)
    graph.wait(rig.status, 'the diagnostics')  # by when the link has been heard
    rig.feed(100, acc=UP)
    graph.wait(lambda: static and len(rig.transforms) == 100, 'the transforms')
    assert list(map(stamp_of, rig.transforms)) == list(map(stamp_of, rig.data))
    assert links_in(static) == {('base_link', 'imu_link')}
    assert f'at 1 0 0 m and 0 0 0 deg, from {source}' in rig.process.output


@pytest.mark.parametrize(
    ('has_imu', 'has_mount', 'has_unheard', 'first', 'expected'),
    [
        (True, True, False, 1.0, 1.0),
        (True, True, True, 1.0, 1.5),
        (False, False, False, 1.0, 1.5),
        (True, False, False, 1.0, 4.0),
        (True, False, True, 1.0, 8.0),
        (True, False, False, 20.0, 20.5),
    ],
)
def test_it_waits_only_for_what_is_unknown(
    monkeypatch, has_imu, has_mount, has_unheard, first, expected
):
    now = 0.0
    monkeypatch.setattr(settling, 'monotonic', lambda: now)
    start, now = settling.Settling(4.0, lambda: has_unheard), first
    while not start.is_over(has_imu, has_mount):
        now += 0.125
    assert now == expected


def test_a_misspelt_base_is_named_beside_the_robots_own(graph):
    announce(graph, [UPSIDE_DOWN, FOOTPRINT])
    rig = Rig(graph, base_frame='base_lnik')
    words = 'puts imu_link on base_link, and does not link it to base_frame base_lnik'
    rig.feed_until(lambda: words in rig.process.output, 'the warning', acc=-UP)
    status = rig.wait_for_status(lambda one: words in one.message, 'the diagnostics')
    assert status.level == DiagnosticStatus.WARN


def test_its_own_transforms_are_not_taken_for_a_rivals(graph):
    graph.publisher(TFMessage, '/tf')
    rig = Rig(graph, base_frame='base_link', mount_wait=2.0)

    def listeners():
        rig.publish(acc=UP)
        return graph.node.count_subscribers('/tf')

    graph.wait(lambda: listeners() == 2, 'the node to listen')
    graph.wait(lambda: listeners() == 1, 'the node to stop listening')
    assert rig.process.stop() == 0
    assert rig.transforms
    assert 'Another node' not in rig.process.output
