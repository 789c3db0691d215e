"""Prints docs/parameters.md from the declarations of the settings."""

from __future__ import annotations

import json
from collections.abc import Iterator

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.ros.settings import (
    RECORDING_PREFIX,
    ConverterSettings,
    LocalizerSettings,
    NodeSettings,
    PlayerSettings,
)
from quat_attitude.settings import Settings
from quat_attitude.simulation.receiver import ReceiverSettings
from quat_attitude.simulation.simulator import SimSettings

_INTRODUCTION = """\
# Parameters

Set them in a parameter file, such as `config/attitude.yaml`, or with `-p NAME:=VALUE`. Those marked
live can also change while the node runs:

```bash
ros2 param set /attitude use_mag false
```

A whole number serves for a float, and `[0, 0, 1]` for three floats; at the start ROS itself refuses
a list that mixes the two, such as `[0, 0.5, 1]`. Numbers that `ros2 param` sends as text, such as
`1e-2`, are read as numbers. The file from `ros2 param dump` starts a node; `ros2 param load`
sets its live parameters, and ROS reports the others as read-only.

A bad value stops the start with one line that gives the name and the range, and at run time it
leaves the old value in force. An unknown name gets a warning with the nearest known one, though the
other nodes pass over attitude_node's. Every node also takes `use_sim_time` and
[`qos_overrides`](nodes.md#qos).

This page is generated. After a change to a setting's declaration, run:

```bash
.venv/bin/python -m quat_attitude.ros.parameter_docs > docs/parameters.md
```"""


def page() -> str:
    """Return the whole page."""
    parts = [
        _INTRODUCTION,
        '## attitude_node',
        '### Frames and outputs',
        _table(NodeSettings),
        '### Estimator',
        'These are also the keywords of `AttitudeFilter` and `estimate`.',
        _table(FilterSettings),
        '## localizer_node',
        _table(LocalizerSettings),
        '## euler_converter_node',
        _table(ConverterSettings),
        '## imu_sim_node',
        '### Playing',
        _table(PlayerSettings),
        '### Simulated motion and sensor',
        'Of these, only `gyro_only` applies to a recording.',
        _table(SimSettings),
        "### The rover's receiver",
        _table(ReceiverSettings),
        '### Reading a recording',
        "These are [the reader's options](recordings.md), needed only where a file does not say.",
        _table(ReadOptions, RECORDING_PREFIX),
    ]
    return '\n\n'.join(parts) + '\n'


def _table(kind: type[Settings], prefix: str = '') -> str:
    return '\n'.join(f'| {" | ".join(row)} |' for row in _rows(kind, prefix))


def _rows(kind: type[Settings], prefix: str) -> Iterator[list[str]]:
    header = ['Name', 'Default', 'Unit', 'Allowed', 'Live', 'Meaning']
    yield header
    yield ['---'] * len(header)
    for one in kind.declared():
        yield [
            f'`{prefix}{one.name}`',
            f'`{_as_yaml(one.default)}`',
            one.unit,
            one.allowed,
            'yes' if one.live else 'no',
            one.help.replace('|', r'\|').removesuffix('.') + '.',
        ]


def _as_yaml(value: object) -> str:
    return value if value and isinstance(value, str) else json.dumps(value).replace('NaN', '.nan')


if __name__ == '__main__':
    print(page(), end='')
