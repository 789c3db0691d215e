"""What the three nodes share: a route, parameters, a cheap clock, and a clean start and exit."""

from __future__ import annotations

import gc
import signal
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.subscription import Subscription
from rclpy.time_source import CLOCK_TOPIC
from rclpy.utilities import try_shutdown

from quat_attitude.ros.common.parameters import Parameters
from quat_attitude.ros.transport.dds_profile import writer_timings
from quat_attitude.ros.transport.route import Polled, Route
from quat_attitude.settings import SettingError

NS_PER_S = 1_000_000_000

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class RoutedNode(Node):
    """A node whose high-rate topics take a `Route`. Run it with `run`, not with `rclpy.spin`."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.route = Route(self)
        self.parameters = Parameters(self)
        self.faults: Counter[str] = Counter()  # by cause
        self.details: dict[str, str] = {}  # of the last of each

    def count(self, cause: str, detail: str = '', times: int = 1) -> None:
        """Note a fault in the input."""
        self.faults[cause] += times
        self.details[cause] = detail

    def work(self) -> None:
        """Do the main thread's part, until it is done or `route.running` is cleared."""
        self.route.spin()

    def finish(self) -> None:
        """Have the last word, once no callback runs any more."""

    def now_ns(self) -> int:
        """Return the ROS time, having caught up with /clock under use_sim_time."""
        for subscription in self.subscriptions:
            if subscription.topic == CLOCK_TOPIC and (
                taken := subscription.handle.take_message(subscription.msg_type, False)
            ):
                subscription.callback(taken[0])
        return int(self.get_clock().now().nanoseconds)

    def create_subscription(
        self, msg_type: type, topic: str, *args: Any, **kwargs: Any
    ) -> Subscription:
        """Subscribe, leaving /clock to `now_ns`: following it at 1 kHz takes most of a core."""
        if topic == CLOCK_TOPIC:
            kwargs['callback_group'] = Polled()
        return super().create_subscription(msg_type, topic, *args, **kwargs)


def run(make_node: Callable[[], RoutedNode], *user_errors: type[Exception]) -> None:
    """Run a node until SIGINT or SIGTERM. A bad parameter or a `user_errors` exits in one line."""
    node: RoutedNode | None = None

    def stop(*_: object) -> None:
        if node is None:
            _ignore_signals()
            sys.exit(0)
        node.route.running = False

    for number in _STOP_SIGNALS:
        signal.signal(number, stop)
    try:
        with writer_timings():
            _init_ros()
            node = make_node()
        node.parameters.warn_of_unknown()
        gc.freeze()  # else a full collection walks all that was imported, while samples wait
        with node.route.serving():
            node.work()
        node.finish()
    except (SettingError, ParameterException, *user_errors) as error:
        sys.exit(f'error: {error}')
    finally:
        _ignore_signals()
        if node is not None:
            node.destroy_node()
        try_shutdown()  # Kilted's `rclpy.try_shutdown` restores the default handlers for a moment


def _init_ros() -> None:
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise SettingError(f'ROS refused the arguments or a parameter file: {error}') from error


def _ignore_signals() -> None:
    """Keep a second Ctrl-C, which `ros2 launch` sends unasked, out of the shutdown."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
