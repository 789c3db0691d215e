"""What the launch_testing tests share. Import it only where launch is installed."""

import re
import unittest
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from support.graph import Graph

from quat_attitude.ros.demo.processes import isolate

SHARE = get_package_share_path('quat_attitude')
DOCS = Path(__file__).parents[2] / 'docs'


def include(launch_file, **arguments):
    """An installed launch file by its name, or any other by its whole path."""
    source = AnyLaunchDescriptionSource(str(SHARE / 'launch' / launch_file))
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())


def describe(*actions):
    """The actions, on a loopback graph of their own."""
    isolate()
    return LaunchDescription([*actions, ReadyToTest()])


def example(page, language):
    """The one block of code in this language on a page of the manual."""
    (block,) = re.findall(f'^```{language}\n(.*?)^```', (DOCS / page).read_text(), re.M | re.S)
    return block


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


def warnings(proc_output):
    """The lines that nodes logged as a warning or worse, but for a driver that is not up yet."""
    lines = re.findall(r'\[(?:WARN|ERROR|FATAL)\].*', printed(proc_output))
    return [line for line in lines if 'No input on' not in line]
