"""The fast path beside the ordinary route, and both under overload."""

import itertools
import signal

import pytest
from geometry_msgs.msg import Vector3Stamped
from rclpy.serialization import serialize_message
from std_srvs.srv import Trigger
from support.graph import DEEP
from support.messages import EPOCH_NS, NORTH_AND_DOWN, UP, big_endian_imu, field, imu, stamp_of
from support.rig import STEP_NS, Rig

from quat_attitude.ros.transport.route import QUEUE_DEPTH

pytestmark = pytest.mark.rclpy


def test_both_routes_give_the_same_messages(graph, monkeypatch):
    rigs = {}
    for switch, route in (('1', 'fast path'), ('0', 'ordinary route')):
        monkeypatch.setenv('QUAT_ATTITUDE_FAST_PATH', switch)
        rig = rigs[route] = Rig(
            graph,
            namespace=f'/route{switch}',
            tf_topic=f'/route{switch}/tf',
            base_frame='base_link',
            mount_xyz=[0.1, 0.2, 0.3],
            mount_rpy=[0.4, 0.5, 0.6],
        )
        rig.feed(60, gyr=(0.1, 0.2, 0.3), acc=UP, mag=NORTH_AND_DOWN, frame_id='capteur_é')
        rig.transform()
        assert f'on the {route}' in rig.process.output
    fast, ordinary = rigs.values()
    for output in ('data', 'transforms', 'orientations', 'poses'):
        assert len(getattr(fast, output)) == 60
        assert getattr(fast, output) == getattr(ordinary, output)


def test_a_big_endian_driver_is_understood_and_cut_bytes_are_dropped(graph, monkeypatch):
    monkeypatch.setenv('QUAT_ATTITUDE_FAST_PATH', '1')
    rig = Rig(graph)
    rig.driver.publish(serialize_message(imu(EPOCH_NS))[:100])
    rig.compass.publish(serialize_message(field(EPOCH_NS, NORTH_AND_DOWN))[:60])
    rig.driver.publish(big_endian_imu('imu_link', range(37)))
    graph.wait_for_count(rig.data, 1)
    (data,) = rig.data
    assert (stamp_of(data), data.angular_velocity.z) == (7_000_000_008, 15.0)
    status = rig.wait_for_status(lambda one: one.values['accepted'] == '1', 'the counts')
    assert (status.values['unreadable'], status.values['unreadable_field']) == ('1', '1')


def test_cut_bytes_do_not_stop_the_ordinary_route(graph, monkeypatch):
    monkeypatch.setenv('QUAT_ATTITUDE_FAST_PATH', '0')
    rig = Rig(graph)
    for length in (100, 20, 4):
        rig.driver.publish(serialize_message(imu(EPOCH_NS))[:length])
    rig.feed(10)
    assert [stamp_of(data) for data in rig.data] == list(range(EPOCH_NS, rig.stamp_ns, STEP_NS))


def test_a_frozen_or_killed_consumer_does_not_hold_up_the_others(graph):
    rig = Rig(graph)
    consumer = graph.start(
        'euler_converter_node',
        *('-r', 'quaternion_in:=imu/data'),
        **{'input_type': 'imu', 'qos_overrides./imu/data.subscription.reliability': 'reliable'},
    )
    angles = graph.listen(Vector3Stamped, '/euler_out')
    rig.feed_until(lambda: angles, 'the consumer')
    consumer.send_signal(signal.SIGSTOP)
    rig.feed(QUEUE_DEPTH + 200)
    consumer.kill()
    rig.feed(200)
    assert [stamp_of(data) for data in rig.data] == list(range(EPOCH_NS, rig.stamp_ns, STEP_NS))


def test_a_burst_is_answered_in_full(graph):
    # Reliably, as Fast DDS may drop what is sent to a process that froze while it was receiving.
    reliable = {'qos_overrides./imu/data_raw.subscription.reliability': 'reliable'}
    rig = Rig(graph, driver_qos=DEEP, **reliable)
    rig.feed()
    rig.process.send_signal(signal.SIGSTOP)
    for _ in range(300):
        rig.publish()
    rig.process.send_signal(signal.SIGCONT)
    graph.wait(lambda: len(rig.data) == len(rig.transforms) == 301, 'every output')
    assert [stamp_of(data) for data in rig.data] == list(range(EPOCH_NS, rig.stamp_ns, STEP_NS))


def test_overload_sheds_old_samples_and_says_so(graph):
    rig = Rig(graph, **{'qos_overrides./imu/data_raw.subscription.depth': 5})
    rig.feed()
    stamps = itertools.count(rig.stamp_ns, 1000)

    def flood():
        burst = [serialize_message(imu(next(stamps))) for _ in range(200)]
        for message in burst:
            rig.driver.publish(message)
        return 'sheds the oldest' in rig.process.output

    graph.wait(flood, 'the warning')
    assert graph.call(Trigger, '/attitude/zero_yaw').success
    newest = next(stamps)
    rig.driver.publish(imu(newest))
    graph.wait(lambda: stamp_of(rig.data[-1]) == newest, 'the newest sample')
    shed = 2 + (newest - rig.stamp_ns) // 1000 - len(rig.data)
    rig.wait_for_status(lambda one: one.values.get('shed') == str(shed), f'{shed} samples shed')
