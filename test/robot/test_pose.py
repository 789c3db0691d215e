import pytest
from numpy.testing import assert_allclose

from quat_attitude import Quaternion, Transform
from quat_attitude.robot.frames import Frames
from quat_attitude.robot.pose import BasePose, flatten

ORIGIN = (1.0, -2.0, 0.5)
MOUNT = Transform((0.5, 0.2, 0.3), Quaternion.from_rpy(0.4, -0.2, 1.3))
ROOT = Transform((0.0, 0.1, -0.2), Quaternion.from_rpy(0.1, 0.0, -0.7))
ESTIMATE = Quaternion.from_rpy(-0.3, 0.6, 2.0)
BASE = Transform(ORIGIN, ESTIMATE * MOUNT.rotation.inverse())


@pytest.mark.parametrize(
    ('root', 'xi_base_root', 'reverse', 'link', 'expected'),
    [
        ('base', Transform(), False, ('odom', 'base'), BASE),
        ('hull', ROOT, False, ('odom', 'hull'), BASE @ ROOT),
        ('base', Transform(), True, ('base', 'odom'), BASE.inverse()),
    ],
)
def test_tf_carries_the_composed_transform(root, xi_base_root, reverse, link, expected):
    frames = Frames('odom', 'base', 'imu', MOUNT, root, xi_base_root)
    pose = BasePose(frames, publish_tf=True, reverse_tf=reverse)
    assert pose.tf_link == link
    assert_allclose(pose.follow(ESTIMATE.wxyz, ORIGIN), flatten(expected), atol=1e-12)


@pytest.mark.parametrize(('root', 'publish_tf'), [('', True), ('base', False)])
def test_the_pose_follows_without_tf(root, publish_tf):
    frames = Frames('odom', 'base', 'imu', MOUNT, root)
    pose = BasePose(frames, publish_tf=publish_tf, reverse_tf=False)
    assert (pose.tf_link, pose.follow(ESTIMATE.wxyz, ORIGIN)) == (None, ())
    assert_allclose(pose.place(MOUNT), flatten(BASE @ MOUNT), atol=1e-12)
