"""Notice a driver that repeats one sample under fresh stamps.

A noise-free simulator repeats its samples too, but it was smooth before, and a sensor was noisy.
A coarse gyro repeats a steady rate, so the acceleration must repeat as well.
"""

from dataclasses import dataclass

from quat_attitude.estimation.inputs.scatter import Scatter, noisy
from quat_attitude.geometry.algebra import length

WINDOWS = 5  # of repeats: 0.6 s, which is longer than a logger holds a sample


@dataclass(slots=True)
class Freeze:
    """The repeats so far."""

    windows: int = 0
    duration: float = 0.0  # s
    after_noise: bool = False
    standing: bool = False


def close_window(own: Freeze, scatter: Scatter, dt: float) -> None:
    """Bring the verdict up to date, before the scatter's sums are cleared."""
    # Exactly zero is what a dead band gives, and a simulated body that has come to rest.
    if scatter.jumps + scatter.jolts == 0.0 and length(scatter.rate) > 0.0:
        own.windows += 1
        own.duration += dt
    else:
        own.windows, own.duration = 0, 0.0
        own.after_noise = noisy(scatter) and scatter.mean_jolt > 0.0
    own.standing = own.after_noise and own.windows >= WINDOWS
