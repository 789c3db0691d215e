"""Attitude from an IMU.

Units are SI and angles are radians. Quaternions follow Hamilton and are ordered w, x, y, z;
`q_a_b` turns vectors of frame b into frame a. As in REP-103, a body is forward, left, up and the
world is east, north, up, so a level accelerometer at rest reads +g on z.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from quat_attitude.calibration import calibrate
    from quat_attitude.estimation import AttitudeFilter, estimate
    from quat_attitude.geometry import Quaternion, Transform
    from quat_attitude.localization import Localizer, localize

__all__ = [
    'AttitudeFilter',
    'Localizer',
    'Quaternion',
    'Transform',
    'calibrate',
    'estimate',
    'localize',
]

# Names load on first use, so that a command can handle Ctrl-C before numpy's slow import begins.
_HOMES = {
    'AttitudeFilter': 'estimation',
    'Localizer': 'localization',
    'Quaternion': 'geometry',
    'Transform': 'geometry',
    'calibrate': 'calibration',
    'estimate': 'estimation',
    'localize': 'localization',
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            globals()[name] = getattr(importlib.import_module(f'{__name__}.{_HOMES[name]}'), name)
            return globals()[name]
        if name in _HOMES.values():
            return importlib.import_module(f'{__name__}.{name}')
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
