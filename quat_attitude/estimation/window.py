"""Sums over the samples since the last correction, so that its cost does not grow with the rate."""

from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, Wxyz

PERIOD = 0.039  # s between corrections; just short of four samples at 100 Hz

_NO_SUM: Wxyz = (0.0, 0.0, 0.0, 0.0)


@dataclass(slots=True)
class Window:
    """Time integrals, but for the field, whose samples count alike."""

    duration: float = 0.0
    rate: Vector = ZERO  # sensor frame, less the bias
    attitude: Wxyz = _NO_SUM
    doubt: float = 0.0  # rad^2 that the integration of the rate may be off by
    acc_duration: float = 0.0
    acc: Vector = ZERO  # sensor frame, in the driver's unit
    level_acc: Vector = ZERO  # level frame, in the driver's unit
    fields: int = 0
    level_field: Vector = ZERO  # level frame, in the driver's unit
    field_attitude: Wxyz = _NO_SUM


def clear(window: Window) -> None:
    """Start the next window."""
    window.duration = window.acc_duration = window.doubt = 0.0
    window.rate = window.acc = window.level_acc = window.level_field = ZERO
    window.attitude = window.field_attitude = _NO_SUM
    window.fields = 0
