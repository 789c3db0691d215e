"""The simulator, attitude_node and localizer_node in a chain, with each one's CPU."""

import time
from collections import Counter
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import Imu, NavSatFix
from tf2_msgs.msg import TFMessage

from bench.node.report import print_table
from bench.node.usage import cpu_seconds, resident_mb
from quat_attitude.ros.demo.processes import ChildProcess, isolate, node_command

ROVER = '--params-file', str(Path(__file__).resolve().parents[2] / 'config' / 'rover.yaml')
FIX_RATE, WARM_UP = 10.0, 12.0  # Hz; s in which the rover finds its heading
READ = {
    'As Nav2 reads': {'/tf': TFMessage, 'odom': Odometry},
    'With imu/data, odometry/global and gps/filtered': {
        '/tf': TFMessage,
        'odom': Odometry,
        'imu/data': Imu,
        'odometry/global': Odometry,
        'gps/filtered': NavSatFix,
    },
}


def report(seconds: float) -> None:
    """Print a row for each set of readers."""
    rows = [[title, *measure(topics, seconds)] for title, topics in READ.items()]
    header = 'Readers', 'Attitude, % of a core', 'Localizer', 'Ratio', 'Its memory, MB'
    print_table(list(header), rows)


def measure(topics: dict[str, type], seconds: float) -> list[str]:
    """Run the three nodes while this process reads the topics."""
    isolate(quick_discovery=False)
    heard: Counter[str] = Counter()

    def hear(topic: str, message: bytes) -> None:
        heard['map -> odom' if topic == '/tf' and b'map\0' in message else topic] += 1

    with ExitStack() as stack:
        commands = (
            node_command('attitude_node', *ROVER, '-r', 'attitude/odometry:=odom'),
            node_command('localizer_node', *ROVER),
            node_command('imu_sim_node', *ROVER, gnss_rate=FIX_RATE),
        )
        *nodes, _ = (stack.enter_context(ChildProcess(command)) for command in commands)
        rclpy.init(args=[], context=(context := rclpy.Context()))
        stack.callback(rclpy.shutdown, context=context)
        reader, executor = (
            rclpy.create_node('reader', context=context),
            SingleThreadedExecutor(context=context),
        )
        stack.callback(reader.destroy_node)
        stack.callback(executor.shutdown)
        executor.add_node(reader)
        for topic, kind in topics.items():
            reader.create_subscription(kind, topic, partial(hear, topic), 100, raw=True)
        used = []
        for duration in (WARM_UP, seconds):
            heard.clear()
            end = time.monotonic() + duration
            while time.monotonic() < end:
                executor.spin_once(0.1)
            used.append([cpu_seconds(node.pid) for node in nodes])
        if scarce := [one for one in (*topics, 'map -> odom') if heard[one] < 9.0 * seconds]:
            raise RuntimeError(f'too little came on {scarce}:\n{nodes[1].output}')
        attitude, localizer = 100.0 * np.diff(used, axis=0)[0] / seconds
        figures = (f'{x:.2f}' for x in (attitude, localizer, localizer / attitude))
        return [*figures, f'{resident_mb(nodes[1].pid):.0f}']
