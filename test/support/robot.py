"""A wheeled robot's messages in the order of their arrival, and what can happen to them."""

import dataclasses
from typing import NamedTuple

import numpy as np
from support import mishaps
from support.bags import Bag
from support.once import once

from quat_attitude import AttitudeFilter, Transform
from quat_attitude.robot.timeline.line import Timeline
from quat_attitude.robot.wheels import NO_READING, Wheels

EPOCH_NS = 1_700_000_000 * 10**9
SPEED, RATE = 0.5, 0.5  # m/s and rad/s, the robot's most
BENDS = [(3, SPEED, 0), (2, 0.3, RATE), (2, SPEED, 0), (2, 0.4, -0.2)]
BOTH = ('imu', 'wheels')


@dataclasses.dataclass
class Message:
    """An IMU's rate and acceleration, or the wheels' flat pose and twist. Times are in seconds."""

    topic: str
    t: float  # the true time
    arrival: float
    stamp_ns: int
    values: tuple


class Pose(NamedTuple):
    """A published one."""

    arrival: float
    stamp_ns: int
    x: float
    y: float
    yaw: float
    variance: float  # of x and y together
    yaw_variance: float


@once
def scene(seed, laps):
    """Waits 3 s, winds about, and stands for 3 s. The IMU has 100 Hz and the wheels 50."""
    return mishaps.route(seed, [(3, 0, 0), *laps * BENDS, (3, 0, 0)], every=2)


class Robot:
    """Its controller sends a rolling mean of `mean` twists. Each event returns the robot."""

    def __init__(self, seed=0, laps=2, mean=1, pose=True, twist=True):
        run = self.scene = scene(seed, laps)
        rows = mishaps.readings(run)
        speed, rate = run.twist[rows, 0], 1.02 * run.yaw_rate[rows]
        yaw = np.cumsum(0.02 * rate)
        xy = np.cumsum(0.02 * speed * np.exp(1j * (yaw - 0.01 * rate)))
        poses, twists = np.zeros((len(rows), 7)), np.zeros((len(rows), 6))
        poses[:, 6] = 1.0
        if pose:
            poses[:, [0, 1, 5, 6]] = np.c_[xy.real, xy.imag, np.sin(yaw / 2), np.cos(yaw / 2)]
        for column, values in ((0, speed), (5, rate)) if twist else ():
            twists[:, column] = np.convolve(values, np.full(mean, 1 / mean))[: len(rows)]
        self.messages = [
            Message(topic, t, t + delay, EPOCH_NS + round(100 * t) * 10**7, (tuple(a), tuple(b)))
            for topic, delay, columns in (
                ('wheels', 0.001, (run.t[rows], poses, twists)),
                ('imu', 0.002, (run.t, run.gyr, run.acc)),
            )
            for t, a, b in zip(*(column.tolist() for column in columns), strict=True)
        ]

    def _of(self, topics, start, end):
        return [one for one in self.messages if one.topic in topics and start <= one.t < end]

    def silence(self, topics, start, end=np.inf):
        gone = set(map(id, self._of(topics, start, end)))
        self.messages = [one for one in self.messages if id(one) not in gone]
        return self

    def step(self, topics, seconds, start=0.0):
        """Their clock is set."""
        for one in self._of(topics, start, np.inf):
            one.stamp_ns += round(seconds * 1e9)
        return self

    def delay(self, topics, seconds, start=0.0):
        for one in self._of(topics, start, np.inf):
            one.arrival += seconds
        return self

    def stall(self, topics, start, end):
        """Their messages are held up, and then come in a burst."""
        held = self._of(topics, start, end)
        for one in held:
            one.arrival += (end - one.t) * 0.998
        return self

    def restart(self, topic, start, end):
        """The driver comes back with its uptime for stamps, and a controller at its origin."""
        later = self.silence([topic], start, end)._of([topic], end, np.inf)
        self.step([topic], (10**9 - later[0].stamp_ns) / 1e9, end)
        if topic == 'wheels':
            x0, y0, *_, z0, w0 = later[0].values[0]
            for one in later:
                (x, y, *_, z, w), twist = one.values
                xy = complex(x - x0, y - y0) / complex(w0, z0) ** 2
                q = complex(w, z) / complex(w0, z0)
                one.values = (xy.real, xy.imag, 0.0, 0.0, 0.0, q.imag, q.real), twist
        return self

    def arrivals(self):
        last = {}
        for one in self.messages:  # none overtakes another of its topic
            one.arrival = last[one.topic] = max(one.arrival, last.get(one.topic, 0.0) + 1e-5)
        return sorted(self.messages, key=lambda one: one.arrival)

    def truth(self, t=np.inf):
        """x, y and yaw."""
        row = min(np.searchsorted(self.scene.t, t), len(self.scene.t) - 1)
        w, _, _, z = self.scene.wxyz[row]
        return (*self.scene.position[row, :2], 2 * np.arctan2(z, w))

    def errors(self, x, y, yaw, t=np.inf):
        """In metres and degrees."""
        true_x, true_y, true_yaw = self.truth(t)
        return np.hypot(x - true_x, y - true_y), abs(np.angle(np.exp(1j * (yaw - true_yaw)), True))

    def bag(self, folder, frame='base_link', topic='/wheel/odom'):
        """Record it, and return the bag's path."""
        bag = Bag('mcap')
        for one in self.arrivals():
            time = EPOCH_NS + round(one.arrival * 1e9)
            if one.topic == 'imu':
                bag.imu('/imu', one.stamp_ns, *one.values, time=time, frame='imu_link')
            else:
                pose, twist = one.values
                bag.twist(topic, one.stamp_ns, twist[:3], twist[3:], frame, time=time, pose=pose)
        bag.static_link('base_link', 'imu_link', (0, 0, 0), (1, 0, 0, 0))
        return bag.write(folder)

    def reckon(self, speed=1.0):
        """Return the poses through the time line and the filter, played at this speed."""
        estimator, poses = AttitudeFilter(dead_reckoning=True, planar=True), []
        line = self.line = Timeline(True, lambda: EPOCH_NS + 10**17)
        wheels, shown = Wheels(line.wheels), [-np.inf]
        wheels.place(lambda _: Transform())

        def publish(time):
            if time > shown[0]:
                shown[0], (x, y, _) = time, estimator.position
                yaw = estimator.pose.rotation.as_rpy()[2]
                variances = sum(estimator.position_variance), estimator.variance[2]
                poses.append(Pose(one.arrival, line.pose_stamp(time), x, y, yaw, *variances))

        def follow(readings):
            for time, (velocity, rate, pose) in readings:
                if estimator.follow_wheels(*divmod(time, 10**9), velocity, rate, wheel_pose=pose):
                    publish(time)

        for one in self.arrivals():
            arrival = round(one.arrival / speed * 1e9)
            if one.topic == 'wheels':
                wheels.push(one.stamp_ns, arrival, 'base', *one.values)
                follow(line.follow(arrival))
                continue
            time, before = line.sample(one.stamp_ns, arrival, one.values)
            follow(before)
            velocity, rate, pose = line.wheels.take(line.time) or NO_READING
            used = estimator.step(
                *divmod(time, 10**9), *one.values, None, velocity, yaw_rate=rate, wheel_pose=pose
            )
            if used and not estimator.lead:
                publish(line.time)
        self.counts = {name: count for name, count in estimator.status.counts.items() if count}
        return poses
