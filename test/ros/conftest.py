import os
from unittest import mock

import pytest
import rclpy

from quat_attitude.ros.demo.processes import isolate
from quat_attitude.ros.tf2_build import ensure_tf2_msgs
from quat_attitude.ros.transport.dds_profile import PROFILE_VARIABLES

ensure_tf2_msgs()


@pytest.fixture
def graph():
    """A probe node on a loopback ROS graph of its own; its node processes end with the test."""
    from support.graph import Graph  # needs tf2_msgs

    with mock.patch.dict(os.environ):
        isolate()
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        try:
            with Graph(context) as probe:
                for variable in PROFILE_VARIABLES.values():  # the nodes run as they are shipped
                    os.environ.pop(variable, None)
                yield probe
        finally:
            rclpy.shutdown(context=context)
