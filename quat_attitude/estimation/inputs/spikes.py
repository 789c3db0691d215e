"""Tell a corrupt rate, as from a flipped bit, from a real step or knock.

A spike leaps from the last reading, and the next reading is back. A step stays, and a knock is
felt by the accelerometer too. So only the next sample can tell.
"""

import math
from dataclasses import dataclass

from quat_attitude.estimation.inputs.scatter import Scatter, noisy
from quat_attitude.geometry.algebra import ZERO, Vector, dot, subtract

MIN_LEAP = 1.0  # rad/s; less does little harm
MIN_SLOPE = 100.0  # rad/s^2; a slow sampler sees a whole gentle turn as one reading
SIGMAS = 5.0  # times the usual change, from which a change stands out
MAX_KNOCK = 10.0  # rad/s; a larger leap with a jolt is a packet that is corrupt all through


@dataclass(slots=True)
class Spikes:
    """The reading that awaits its verdict, if any."""

    limit: float = math.inf  # of the jump, beyond which a reading is suspect; negative while one is
    usual_limit: float = math.inf
    suspect: Vector = ZERO  # rad/s
    taken: Vector = ZERO  # what was integrated for it
    dt: float = 0.0  # s; 0 without a suspect


def set_limit(own: Spikes, scatter: Scatter, step: float) -> None:
    """Follow the usual jump, for samples that are `step` seconds apart."""
    own.usual_limit = max(max(MIN_LEAP, MIN_SLOPE * step) ** 2, SIGMAS**2 * scatter.mean_jump)
    if own.dt == 0.0:
        own.limit = own.usual_limit


def suspicious(own: Spikes, scatter: Scatter, jump: float, jolt: float) -> bool:
    """Return whether a reading leaps out of the blue."""
    steps = scatter.held + 1 if noisy(scatter) else 1  # that it spans, after a logger held a sample
    leaps = jump > max(own.usual_limit * steps * steps, SIGMAS**2 * scatter.jump)
    return leaps and not _knocked(scatter, jump, jolt)


def came_back(own: Spikes, scatter: Scatter, reading: Vector, jolt: float) -> bool:
    """Return whether the reading after the suspect shows it to be a spike."""
    leap = subtract(own.suspect, scatter.rate)
    jump = dot(leap, leap)
    back = SIGMAS * abs(dot(subtract(reading, scatter.rate), leap)) < jump
    return back and not _knocked(scatter, jump, jolt)


def _knocked(scatter: Scatter, jump: float, jolt: float) -> bool:
    return jump < MAX_KNOCK**2 and jolt > SIGMAS**2 * scatter.mean_jolt
