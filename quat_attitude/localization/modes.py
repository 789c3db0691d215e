"""The modes, and how one becomes another.

    SOUND       Odometry and aids are as good as usual.
    SLIP        The odometry is much worse.
    MULTIPATH   The fixes have a large offset, which wanders.
    OUTLIER     This one pose is wrong.
    LOST        The robot is elsewhere, or faces another way: it was carried, or its gyro failed.

No likelihood tells an aid's offset from a robot that was moved. Only its duration does. So LOST is
what MULTIPATH or OUTLIER becomes if it lasts, and no aid is locked out for longer than that.
"""

import math
from collections.abc import Mapping

from quat_attitude.estimation.kalman.mixture import Mixture
from quat_attitude.localization.states import LOST, MULTIPATH, OUTLIER, SLIP, SOUND

SLIP_RATE, SLIP_TIME = 3e-3, 3.0  # 1/s, s
RELAPSE, SLIP_MEMORY = 0.15, 100.0  # 1/s more, for the share of these last seconds that slipped
MULTIPATH_RATE, MULTIPATH_TIME, SURE = 0.03, 10.0, 0.999  # 1/s, s, a probability
LONGEST_MULTIPATH, LIMIT = 15.0, 120.0  # s after which an offset is believed: as a rule, and always
# Where the robot has driven without fixes the sky is obstructed, and multipath lasts longer: by
# PATIENCE seconds for each second of outage and each metre of the fixes' deviation.
OUTAGE, PATIENCE, CLEARING = 5.0, 0.8, 200.0  # s of silence; 1/m; s in which an outage fades
OUTLIER_CHANCE, LASTING = 0.01, 1e-3  # of each pose; that it is true, so a third in a row counts
CARRIED_RATE = 3e-4  # 1/s, which lets a single pose count after a long silence
# The rate in 1/s at which the odometry loses its heading, which is so low as drifting fixes mimic
# that; and the share of that loss which is allowed for whenever an offset is believed.
SPUN_RATE, SHAKEN = 1e-11, 0.02


class Modes:
    """Lets probability flow between the filters of a mixture.

    `multipath` is the share of that mode which has just begun, and so is due its jump. `moved` and
    `spun` are those of LOST, for the position and the heading. `age` is the multipath's, as a share
    of the longest that it may last.
    """

    def __init__(self, mixture: Mixture) -> None:
        self._move, self._probability = mixture.move, mixture.probability
        self.age = self._lasted = self._slipped = self._silence = self._outage = 0.0

    def change(self, dt: float, driven: float, faults: Mapping[int, float]) -> None:
        """Take a step. `faults` has the mode and the deviation of each aid with a reading."""
        move, p, silence = self._move, self._probability, self._silence + dt
        blind = min(driven, OUTAGE) if silence > OUTAGE else 0.0
        self._outage += blind - self._outage * _chance(dt / CLEARING)
        self._slipped += (p[SLIP] - self._slipped) * _chance(dt / SLIP_MEMORY) * (silence < OUTAGE)
        move(LOST, SOUND, p[LOST] > 0.5)  # the robot is found, which frees the mode
        move(SLIP, SOUND, _chance(dt / SLIP_TIME))
        move(SOUND, SLIP, _chance(dt * (SLIP_RATE + RELAPSE * self._slipped)))
        self.multipath = self.moved = 0.0
        self.spun = move(self._likeliest(SOUND, SLIP), LOST, SPUN_RATE * driven)
        if MULTIPATH in faults:
            longest = min(LONGEST_MULTIPATH + PATIENCE * self._outage * faults[MULTIPATH], LIMIT)
            self._lasted += min(silence, OUTAGE)
            goes_on = self._lasted < longest
            # Left to run beside it, SLIP would creep up on a steady offset, and then fit it better.
            move(SLIP, MULTIPATH, p[MULTIPATH] > SURE)
            move(MULTIPATH, SOUND, _chance(silence / MULTIPATH_TIME))
            self.moved = move(MULTIPATH, LOST, not goes_on)
            # Never the likelier; and none as it ends, or LOST would hand the offset straight back.
            chance = 0.5 * _chance(2.0 * silence * MULTIPATH_RATE) * goes_on
            self.multipath = move(self._likeliest(SOUND, SLIP, LOST), MULTIPATH, chance)
            self._lasted *= goes_on * (1.0 - self.multipath)
            self.age, self.spun = self._lasted / longest, SHAKEN if self.moved else self.spun
        if OUTLIER in faults:
            anew = move(OUTLIER, LOST, LASTING)
            move(OUTLIER, SOUND, 1.0)
            move(self._likeliest(SOUND, SLIP, LOST), OUTLIER, OUTLIER_CHANCE)
            anew += move(SOUND, LOST, _chance(silence * CARRIED_RATE))
            self.moved, self.spun = self.moved + anew, self.spun + anew
        self._silence = silence if faults.keys() <= {SOUND} else 0.0

    def _likeliest(self, *modes: int) -> int:
        return max(modes, key=self._probability.__getitem__)


def _chance(expected: float) -> float:
    """Return the chance of at least one event, where so many are expected."""
    return -math.expm1(-expected)
