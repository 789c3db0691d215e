"""robot_localization's parameter file, and the launch line that takes its place."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

_INPUT = re.compile(r'(imu|odom|twist|pose|accel)\d+')
_SPEED = 6  # the place of vx in an input's config
_RENAMED = {  # its name: ours, and what odometry.launch.py sets
    'odom_frame': ('fixed_frame', 'odom'),
    'base_link_frame': ('base_frame', 'base_link'),
    'two_d_mode': ('planar', True),
    'publish_tf': ('publish_tf', True),
}


def advice(values: Mapping[Any, Any]) -> str:
    """What to run in place of an `ekf_node` with these parameters; empty if they are not its."""
    inputs = {
        name: values[name]
        for name in sorted(map(str, values))
        if _INPUT.fullmatch(name) and values[name]
    }
    wheels = [name for name in inputs if name.startswith(('odom', 'twist'))]
    wheels.sort(key=lambda name: not _fuses_speed(values.get(f'{name}_config')))
    taken = {'imu_topic': [n for n in inputs if n.startswith('imu')], 'velocity_topic': wheels}
    words = [f'{argument}:={inputs.pop(names[0])}' for argument, names in taken.items() if names]
    if not words:
        return ''
    words += ['velocity_type:=twist_with_covariance' for n in wheels[:1] if n.startswith('twist')]
    changed = [
        f'{ours}: {values[name]}'
        for name, (ours, usual) in _RENAMED.items()
        if values.get(name, usual) != usual
    ]
    return (
        f'Run: ros2 launch quat_attitude odometry.launch.py {" ".join(words)} '
        'odometry_topic:=odometry/filtered'
        + f'\nGive it a params_file with {", ".join(changed)}.' * bool(changed)
        + f'\nIt has no use for {", ".join(map(str, inputs.values()))}.' * bool(inputs)
    )


def _fuses_speed(config: Any) -> bool:
    return isinstance(config, list) and config[_SPEED : _SPEED + 1] == [True]
