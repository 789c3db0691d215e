"""An rclpy node written the usual way: an Imu in, an Imu and a transform out, with no maths."""

import contextlib
import sys

import rclpy
from geometry_msgs.msg import TransformStamped
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu
from tf2_msgs.msg import TFMessage


class Relay(Node):
    def __init__(self, depth: int) -> None:
        super().__init__('rclpy_relay')
        self._imu = self.create_publisher(Imu, 'imu/data', depth)
        self._tf = self.create_publisher(TFMessage, '/tf', depth)
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(Imu, 'imu/data_raw', self._relay, qos)

    def _relay(self, imu: Imu) -> None:
        self._imu.publish(imu)
        link = TransformStamped()
        link.header.stamp = imu.header.stamp
        link.header.frame_id = 'odom'
        link.child_frame_id = imu.header.frame_id
        link.transform.rotation = imu.orientation
        self._tf.publish(TFMessage(transforms=[link]))


if __name__ == '__main__':
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Relay(depth=int(sys.argv[1])))
