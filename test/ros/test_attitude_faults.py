"""What drivers and clocks do to the attitude node, and what it says about it."""

import math
import time

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_srvs.srv import Trigger
from support.messages import (
    EPOCH_NS,
    NORTH_AND_DOWN,
    UP,
    angle_between,
    field,
    from_rpy,
    header,
    imu,
    rotation_of,
    stamp_of,
    velocity,
    xyz_of,
)
from support.rig import STEP_NS, Rig

from quat_attitude.estimation.status import NOTICES
from quat_attitude.ros.transport.messages import flatten

TURN = (0.0, 0.0, 1.0)
SECOND_NS = 10**9


def yaw_of(data):
    return rotation_of(data.orientation).as_euler('xyz')[2]


def test_bad_samples_are_dropped_counted_and_told_once(graph):
    rig = Rig(graph)
    rig.feed(20, gyr=TURN)
    for _ in range(10):
        last = rig.stamp_ns - STEP_NS
        for stamp_ns, gyr in (
            (last + 1, (math.nan, 0, 0)),
            (last + 2, (0, math.inf, 0)),
            (last + 3, (0, 0, 1e6)),
            (last + 4, None),
            (last, TURN),
            (last - STEP_NS, TURN),
            (last + 1000 * SECOND_NS, TURN),
            (0, TURN),
        ):
            rig.driver.publish(imu(stamp_ns, gyr))
        rig.feed(gyr=TURN)

    assert [stamp_of(data) for data in rig.data] == [EPOCH_NS + i * STEP_NS for i in range(30)]
    assert yaw_of(rig.data[-1]) == pytest.approx(0.29, abs=1e-12)
    status = rig.wait_for_status(lambda one: one.values['dropped'] == '80', 'the drops')
    assert status.level == DiagnosticStatus.WARN
    drops = {
        'bad_rate': 30,
        'no_rate': 10,
        'repeated_stamp': 10,
        'late_stamp': 10,
        'stray_stamp': 20,
    }
    for cause, count in drops.items():
        assert status.values[f'dropped: {cause}'] == str(count)
        assert NOTICES[cause] in status.message
        assert 1 <= rig.process.output.count(NOTICES[cause]) <= 2


def test_bad_accelerations_and_fields_give_gyro_steps_and_finite_outputs(graph):
    rig = Rig(graph, remove_gravity_vector=True)
    rig.feed(gyr=TURN, acc=UP)
    for acc in ((math.nan, 0, 0), (0, -math.inf, 0), (0, 0, 0), None):
        data = rig.feed(gyr=TURN, acc=acc, mag=(math.nan, 0, 0))
        assert not xyz_of(data.linear_acceleration).any()
        assert data.linear_acceleration_covariance[0] == (0.0 if acc == (0, 0, 0) else -1.0)
    assert angle_between(data.orientation, from_rpy([0.0, 0.0, 0.04])) < 1e-9
    for cause in ('bad_acc', 'bad_mag'):
        graph.wait_for_log(rig.process, NOTICES[cause])
        rig.wait_for_status(lambda one, cause=cause: cause in one.values, cause)


def test_other_units_come_out_in_si(graph):
    tilt = from_rpy([0.3, -0.4, 0.0])
    rig = Rig(graph, gyro_unit='deg/s')
    rate = tilt.inv().apply(TURN)
    data = rig.feed(101, gyr=np.degrees(rate), acc=tilt.inv().apply([0.0, 0.0, 1.0]))

    assert angle_between(data.orientation, from_rpy([0.3, -0.4, 1.0])) < 1e-3
    np.testing.assert_allclose(xyz_of(data.angular_velocity), rate)
    np.testing.assert_allclose(xyz_of(data.linear_acceleration), tilt.inv().apply(UP))
    graph.wait_for_log(rig.process, NOTICES['acc_in_g'])


def test_a_rate_in_degrees_is_pointed_out_and_cured_at_run_time(graph):
    rig = Rig(graph)

    def sway(count):
        for index in range(1, count + 1):
            before, roll = 0.3 * np.sin(0.02 * np.array([index - 1, index]))
            rate = math.degrees(roll - before) / 0.01
            rig.publish(gyr=(rate, 0, 0), acc=from_rpy([roll, 0, 0]).inv().apply(UP))
            if index % 50 == 0 or index == count:
                graph.wait_for_count(rig.data, (rig.stamp_ns - EPOCH_NS) // STEP_NS)
        return angle_between(rig.data[-1].orientation, from_rpy([roll, 0.0, 0.0]))

    sway(628)
    graph.wait_for_log(rig.process, NOTICES['rate_in_degrees'])
    assert rig.set(gyro_unit='deg/s').successful
    assert sway(100) < math.radians(0.5)


def test_a_saturated_gyro_shows_in_the_variance_until_the_tilt_is_back(graph):
    rig = Rig(graph)
    random, limit, roll = np.random.default_rng(0), math.radians(250.0), 0.0
    for rate in (*np.zeros(100), *(8.0 * np.sin(np.linspace(0.0, math.pi, 40)))):
        roll += 0.01 * rate
        gyr = np.minimum(np.array([rate, 0.0, 0.0]) + random.normal(0.0, 0.002, 3), limit)
        rig.publish(gyr, from_rpy([roll, 0, 0]).inv().apply(UP))
    graph.wait_for_count(rig.data, 140)
    truth = from_rpy([roll, 0.0, 0.0])
    error = angle_between(rig.data[-1].orientation, truth)
    assert error < 3.0 * math.sqrt(rig.data[-1].orientation_covariance[0])
    assert rig.data[-1].orientation_covariance[0] > 10.0 * rig.data[99].orientation_covariance[0]

    data = rig.feed(500, acc=truth.inv().apply(UP))
    assert angle_between(data.orientation, truth) < math.radians(1.0)
    assert data.orientation_covariance[0] < math.radians(2.0) ** 2
    rig.wait_for_status(lambda one: one.values.get('saturation') == '1', 'the count')


def test_a_field_in_any_unit_gives_the_same_heading(graph):
    rig = Rig(graph)
    north = from_rpy([0.0, 0.0, 2.0]).inv().apply(NORTH_AND_DOWN)
    for per_tesla in (1.0, 1e4, 1e6, 6.8e7):  # tesla, gauss, microtesla, counts
        assert yaw_of(rig.feed(50, acc=UP, mag=per_tesla * north)) == pytest.approx(2.0, abs=1e-6)
        assert graph.call(Trigger, '/attitude/reset').success


def test_a_parked_gyro_gives_up_its_bias_and_a_slow_turn_stays_a_turn(graph):
    rig = Rig(graph)
    bias = np.radians([2.0, -2.0, 4.0])
    parked = yaw_of(rig.feed(1000, gyr=bias, acc=UP))
    start = yaw_of(rig.feed(600, gyr=bias, acc=UP))
    assert math.degrees(abs(start - parked)) < 0.1  # 1 deg/min
    turned = yaw_of(rig.feed(1000, gyr=bias + np.radians([0.0, 0.0, 1.0]), acc=UP))
    assert math.degrees(turned - start) == pytest.approx(10.0, abs=0.5)


def test_gravity_that_the_driver_removed_is_noticed_and_not_removed_again(graph):
    rig = Rig(graph, remove_gravity_vector=True)
    data = rig.feed(301, gyr=TURN, acc=(0.02, 0.0, 0.01))
    assert angle_between(data.orientation, from_rpy([0.0, 0.0, 3.0])) < 1e-9
    assert xyz_of(data.linear_acceleration).tolist() == [0.02, 0.0, 0.01]
    rig.wait_for_status(lambda one: NOTICES['no_gravity'] in one.message, 'the diagnostics')
    assert NOTICES['no_gravity'] in rig.process.output


def test_a_magnet_shows_in_the_diagnostics(graph):
    rig = Rig(graph)
    rig.feed(500, acc=UP, mag=NORTH_AND_DOWN)
    data = rig.feed(100, acc=UP, mag=NORTH_AND_DOWN + np.array([60e-6, 0.0, 0.0]))
    assert angle_between(data.orientation, from_rpy([0.0, 0.0, 0.0])) < math.radians(1.0)
    status = rig.wait_for_status(lambda one: one.values['accepted'] == '600', 'the diagnostics')
    assert (status.level, status.values['magnetic disturbance']) == (DiagnosticStatus.WARN, 'True')


@pytest.mark.parametrize('offset', [-5.0, -0.3, 5.0])
def test_fields_that_are_late_or_on_another_clock_are_used_and_named(graph, offset):
    rig = Rig(graph)
    rig.feed(acc=UP)
    for _ in range(150):
        north = from_rpy([0.0, 0.0, -1.0]).apply(NORTH_AND_DOWN)
        rig.compass.publish(field(rig.stamp_ns + round(offset * SECOND_NS), north))
        rig.feed(acc=UP)
    assert yaw_of(rig.data[-1]) == pytest.approx(1.0, abs=1e-6)
    status = rig.settled_status()
    assert (status.values['stale_field'], status.values['using magnetometer']) == ('1', 'True')
    assert "another clock than the IMU's" in rig.process.output


def test_a_magnetometer_that_stops_or_runs_on_alone_costs_no_output_and_no_warning(graph):
    rig = Rig(graph)
    north = from_rpy([0.0, 0.0, 0.5]).inv().apply(NORTH_AND_DOWN)
    rig.feed(50, acc=UP, mag=north)
    assert yaw_of(rig.feed(300, acc=UP)) == pytest.approx(0.5, abs=1e-6)
    status = rig.wait_for_status(lambda one: one.values['accepted'] == '350', 'the count')
    assert status.values['using magnetometer'] == 'False'

    for _ in range(90):  # now the IMU pauses
        rig.compass.publish(field(rig.stamp_ns, north))
        rig.stamp_ns += STEP_NS
    rig.publish(acc=UP, mag=north)
    rig.feed(49, acc=UP, mag=north)
    status = rig.wait_for_status(lambda one: int(one.values['accepted']) > 398, 'the count')
    assert status.values['using magnetometer'] == 'True'
    assert 'stale_field' not in status.values


def test_two_imus_on_one_topic_are_pointed_out(graph):
    rig = Rig(graph)
    for frame_id in 5 * ('left', 'right'):
        rig.feed(frame_id=frame_id)
    status = rig.wait_for_status(lambda one: one.values.get('new_frame') == '9', 'the count')
    assert status.level == DiagnosticStatus.WARN
    assert 'two IMUs share' in rig.process.output


@pytest.mark.rclpy
def test_the_node_refuses_to_feed_on_its_own_output(graph):
    process = graph.start('attitude_node', '-r', 'imu/data_raw:=imu/data')
    assert graph.wait_for_exit(process) == 1
    assert 'both /imu/data' in process.output
    assert 'Traceback' not in process.output


@pytest.mark.rclpy
def test_arbitrary_messages_give_only_finite_unit_outputs(graph):
    angles = graph.listen(Vector3Stamped, '/imu/rpy/raw')
    in_base = graph.listen(Imu, '/imu/data_base')
    inputs = {'attitude/velocity': Odometry}
    rig = Rig(graph, inputs=inputs, remove_gravity_vector=True, publish_debug_topics=True)
    random = np.random.default_rng(0)
    odd = [0.0, -1.0, 5e-324, 1e-160, 1e3, 1e160, -1.7e308, math.inf, math.nan]

    def numbers(count):
        return np.where(random.random(count) < 0.1, random.choice(odd, count), random.random(count))

    for index in range(600):
        message = imu(rig.stamp_ns + index * STEP_NS, numbers(3), UP + numbers(3))
        message.angular_velocity_covariance[:] = numbers(9)
        message.linear_acceleration_covariance[:] = numbers(9)
        if random.random() < 0.1:
            message.header.stamp.sec = int(random.integers(-(2**31), 2**31))
            message.header.stamp.nanosec = int(random.integers(2**32))
        rig.compass.publish(field(rig.stamp_ns + index * STEP_NS, numbers(3)))
        twist = velocity(rig.stamp_ns + index * STEP_NS, numbers(3), numbers(3), 'imu_link')
        rig.inputs['attitude/velocity'].publish(twist)
        rig.driver.publish(message)
        if index % 50 == 49:
            graph.call(Trigger, '/attitude/zero_yaw')
    rig.stamp_ns += 600 * STEP_NS
    rig.publish()
    rig.publish()
    graph.wait(lambda: rig.data and stamp_of(rig.data[-1]) == rig.stamp_ns - STEP_NS, 'the last')

    assert min(len(rig.data), len(in_base)) > 300
    for data in rig.data + in_base:
        values = np.array(flatten(data)[3])
        assert np.isfinite(values).all()
        assert np.linalg.norm(values[:4]) == pytest.approx(1.0, abs=1e-9)
        assert (data.orientation_covariance[::4] > 0.0).all()
    assert angles
    assert np.isfinite([xyz_of(one.vector) for one in angles]).all()


def test_a_clock_set_forward_keeps_the_attitude_and_one_set_back_starts_afresh(graph):
    rig = Rig(graph)
    before = rig.feed(51, gyr=TURN)

    rig.stamp_ns += 3600 * SECOND_NS
    rig.publish(gyr=TURN)  # a jump counts once the next sample agrees
    after = rig.feed(gyr=TURN)
    assert yaw_of(after) == pytest.approx(0.51)
    assert after.orientation_covariance[8] > 10 * before.orientation_covariance[8]

    rig.stamp_ns = EPOCH_NS
    rig.publish(gyr=TURN)
    assert yaw_of(rig.feed(gyr=TURN)) == pytest.approx(0.0, abs=0.011)
    for cause in ('gap', 'restart'):
        graph.wait_for_log(rig.process, NOTICES[cause])


@pytest.mark.rclpy
def test_zero_stamps_give_way_to_arrival_time(graph):
    rig = Rig(graph, max_gap=60)
    start_ns = time.time_ns()
    for count in range(1, 11):
        rig.driver.publish(imu(0, gyr=(0.0, 0.0, 0.1)))
        graph.wait_for_count(rig.data, count)

    stamps = [stamp_of(data) for data in rig.data[1:]]
    assert start_ns < stamps[0] < stamps[-1] < time.time_ns()
    turned = yaw_of(rig.data[-1]) - yaw_of(rig.data[1])
    assert turned == pytest.approx(0.1 * (stamps[-1] - stamps[0]) / SECOND_NS)
    graph.wait_for_log(rig.process, 'stamps are zero')


def test_constant_dt_overrides_stamps_and_arrival_time(graph):
    rig = Rig(graph, constant_dt=0.1)
    for stamp_ns in (0, 0, 0, EPOCH_NS, EPOCH_NS, 5):
        rig.driver.publish(imu(stamp_ns, gyr=TURN))
    graph.wait_for_count(rig.data, 6)
    assert [yaw_of(data) for data in rig.data] == pytest.approx(0.1 * np.arange(6))


@pytest.mark.rclpy
def test_sim_time_from_zero_running_or_paused_changes_nothing(graph):
    clock = graph.publisher(Clock, '/clock', 1)
    rig = Rig(graph, use_sim_time=True)
    graph.connect(rig.name, '/clock')
    rig.stamp_ns = 0
    for _ in range(50):
        for tick_ns in range(rig.stamp_ns, rig.stamp_ns + STEP_NS, STEP_NS // 10):
            clock.publish(Clock(clock=header(tick_ns, '').stamp))
        rig.feed(gyr=TURN)
    rig.feed(51, gyr=TURN)

    assert [stamp_of(data) for data in rig.data] == [index * STEP_NS for index in range(101)]
    assert yaw_of(rig.data[-1]) == pytest.approx(1.0, abs=1e-12)
    paused = Time(sec=0, nanosec=499_000_000)
    rig.wait_for_status(lambda one: one.stamp == paused, 'diagnostics while the clock stands')


@pytest.mark.rclpy
def test_silence_is_an_error_that_names_the_topic_and_clears(graph):
    rig = Rig(graph, namespace='/robot')
    rig.feed(51, gyr=TURN)
    status = rig.wait_for_status(lambda one: one.level == DiagnosticStatus.ERROR, 'an error')
    assert 'No input on /robot/imu/data_raw. Its publisher is silent' in status.message
    assert status.values['input rate (Hz)'] == '0.0'
    assert 'No input on /robot/imu/data_raw' in rig.process.output

    assert yaw_of(rig.feed(gyr=TURN)) == pytest.approx(0.51)
    rig.feed_until(lambda: rig.status().level == DiagnosticStatus.OK, 'recovery')


@pytest.mark.rclpy
def test_the_node_waits_for_its_driver_and_outlives_its_restart(graph):
    data = graph.listen(Imu, '/imu/data')
    node = graph.start('attitude_node')
    graph.wait_for_log(node, 'No input on /imu/data_raw. Nothing publishes it')
    for frame_id, roll in (('first', 0.0), ('second', 0.5)):
        driver = graph.start(
            'imu_sim_node', motion='static', frame_id=frame_id, mount_rpy=[roll, 0.0, 0.0], speed=5
        )
        graph.wait(
            lambda frame_id=frame_id, roll=roll: (
                data
                and data[-1].header.frame_id == frame_id
                and abs(rotation_of(data[-1].orientation).as_euler('xyz')[0] - roll) < 0.02
            ),
            f'the attitude from the {frame_id} driver',
        )
        driver.stop()


def test_a_stream_with_no_usable_sample_is_an_error(graph):
    rig = Rig(graph)

    def is_error():
        rig.publish(gyr=None)
        return (status := rig.status()) and 'is being dropped' in status.message and status

    assert graph.wait(is_error, 'an error').level == DiagnosticStatus.ERROR
    assert not rig.data
