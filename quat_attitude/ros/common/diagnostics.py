"""A node's one status on /diagnostics."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from quat_attitude.ros.common.node import NS_PER_S, RoutedNode

REPORT_PERIOD = 1.0  # s, as diagnostic_aggregator expects
MEMORY = 4.5  # s for which a fault keeps the level at warning, so that a person can see it


class Diagnostics:
    """The status is named for the node and its task."""

    def __init__(self, node: RoutedNode, task: str, hardware: str) -> None:
        self._node, self._hardware = node, hardware
        self._name = f'{node.get_fully_qualified_name()[1:]}: {task}'
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 10)

    def publish(self, texts: Sequence[str], values: Mapping[str, object], failed: bool) -> None:
        """Any text makes a warning, or an error if the node has `failed` to give its output."""
        level = DiagnosticStatus.WARN if texts else DiagnosticStatus.OK
        status = DiagnosticStatus(
            level=DiagnosticStatus.ERROR if failed else level,
            name=self._name,
            hardware_id=self._hardware,
            message=' '.join(texts) or 'OK',
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        array = DiagnosticArray(status=[status])
        array.header.stamp.sec, array.header.stamp.nanosec = divmod(self._node.now_ns(), NS_PER_S)
        self._publisher.publish(array)
