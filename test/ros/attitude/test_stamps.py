"""What the node sees in a driver's stamps."""

import time

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rosgraph_msgs.msg import Clock
from support.messages import header, imu
from support.rig import STEP_NS, Rig


def test_loss_is_seen_without_sequence_numbers(graph):
    rig = Rig(graph)
    for _ in range(30):
        rig.feed(5)
        rig.stamp_ns += 2 * STEP_NS
    status = rig.wait_for_status(lambda one: 'missing' in one.values, 'the count')
    assert status.level == DiagnosticStatus.WARN
    assert 'samples were lost' in status.message
    assert 18 <= int(status.values['missing']) <= 58  # of the first 50 stamps, or of them all
    assert 'shed' not in status.values


def test_a_nanosec_past_a_second_names_constant_dt(graph):
    rig = Rig(graph)
    for index in range(5):
        message = imu(10**9)
        message.header.stamp.nanosec = 980_000_000 + index * STEP_NS
        rig.driver.publish(message)
    status = rig.wait_for_status(lambda one: one.values['accepted'] == '5', 'the count')
    assert status.values['nanosec_overflow'] == '3'
    assert 'constant_dt' in status.message


@pytest.mark.parametrize('cure', ['stamps', 'constant_dt'])
@pytest.mark.rclpy
def test_a_simulator_that_stamps_by_the_wall_clock_is_named_until_cured(graph, cure):
    clock = graph.publisher(Clock, '/clock', 1)
    rig = Rig(graph, use_sim_time=True)
    graph.connect(rig.name, '/clock')

    def named(wanted):
        clock.publish(Clock(clock=header(12 * 10**9, '').stamp))
        rig.publish()
        if rig.stamp_ns > 10**18:
            rig.stamp_ns = time.time_ns()
        return (status := rig.status()) and ('wall clock' in status.message) == wanted

    rig.stamp_ns = time.time_ns()
    graph.wait(lambda: named(True), 'the warning')
    assert 'constant_dt' in rig.status().message
    if cure == 'stamps':
        rig.stamp_ns = 12 * 10**9
    else:
        assert rig.set(constant_dt=0.01).successful
    graph.wait(lambda: named(False), 'its end')
