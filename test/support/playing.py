"""Play a `Robot` to a real node, and read its odometry."""

import time

import numpy as np
from support.messages import imu, quaternion, rotation_of, stamp_of, velocity

_CATCH_UP = 0.005  # s of lateness that a burst makes up, so that a silence stays one


def play(graph, messages, driver, wheels, speed=4.0, frame='base_link', each=lambda _: None):
    """Publish each message at its arrival, and call `each` with it."""
    due, last = time.monotonic(), messages[0].arrival
    for count, one in enumerate(messages):
        due = max(due, time.monotonic() - _CATCH_UP) + (one.arrival - last) / speed
        last = one.arrival
        time.sleep(max(due - time.monotonic(), 0.0))
        if one.topic == 'imu':
            driver.publish(imu(one.stamp_ns, *one.values))
        else:
            (x, y, z, *xyzw), twist = one.values
            message = velocity(one.stamp_ns, twist[:3], twist[3:], frame)
            pose = message.pose.pose
            pose.position.x, pose.position.y, pose.position.z = x, y, z
            pose.orientation = quaternion(xyzw)
            wheels.publish(message)
        if count % 1000 == 999:
            graph.wait(lambda: True, 'nothing')  # before the probe's queues are full
        each(one)


def planar(odometry):
    """x, y and yaw."""
    pose = odometry.pose.pose
    return pose.position.x, pose.position.y, rotation_of(pose.orientation).as_rotvec()[2]


def largest_steps(received):
    """From one Odometry to the next: in metres, and in seconds of its stamp."""
    xy = np.array([planar(one)[:2] for one in received])
    return np.hypot(*np.diff(xy, axis=0).T).max(), np.ptp(
        np.diff(list(map(stamp_of, received)))
    ) / 1e9
