"""What the launch_testing tests share. Import it only where launch is installed."""

import unittest

import rclpy
from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from support.graph import Graph

from quat_attitude.ros.demo.processes import isolate

SHARE = get_package_share_path('quat_attitude')


def describe(launch_file, **arguments):
    """An installed launch file, on a loopback graph of its own."""
    isolate()
    source = PythonLaunchDescriptionSource(str(SHARE / 'launch' / launch_file))
    include = IncludeLaunchDescription(source, launch_arguments=arguments.items())
    return LaunchDescription([include, ReadyToTest()])


class GraphTestCase(unittest.TestCase):
    """Gives each test a probe on the launched graph; pytest's fixtures do not reach here."""

    def setUp(self):
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        self.addCleanup(rclpy.shutdown, context=context)
        self.graph = Graph(context)
        self.addCleanup(self.graph.close)


def assert_clean_exits(proc_info, proc_output, executables):
    """Exactly these ran, and each ended with code 0 and no traceback."""
    assert sorted(name.rpartition('-')[0] for name in proc_info.process_names()) == executables
    assertExitCodes(proc_info)
    assert 'Traceback' not in printed(proc_output)


def printed(proc_output):
    return ''.join(event.text.decode() for event in proc_output)
