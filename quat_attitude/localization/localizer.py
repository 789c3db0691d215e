"""The filter, sample by sample."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quat_attitude.geometry import algebra
from quat_attitude.geometry.algebra import IDENTITY, ZERO
from quat_attitude.geometry.checks import finite_array, finite_vector
from quat_attitude.localization.aids.gnss import Gnss
from quat_attitude.localization.aids.heading import Heading
from quat_attitude.localization.aids.pose import Pose
from quat_attitude.localization.history import SPAN, History, Sample
from quat_attitude.localization.model import Model, turn_of
from quat_attitude.localization.placement import UNKNOWN, MapPose, Placement
from quat_attitude.localization.states import (
    FIX_LAG,
    HEIGHT,
    MULTIPATH,
    POSE_LAG,
    SAVED,
    SIZE,
    TURN,
    YAW,
    X,
    Y,
)
from quat_attitude.localization.status import Status, describe

KNOWN = math.radians(10.0)  # the deviation at which the heading counts as known
DISORDER = 1.0  # s by which a stamp may go back before that is a new clock
FASTEST = 100.0  # m/s, allowed until the odometry has shown its speed

# Readings in quick succession share their error, so the filter takes only the newest at each step.
# That is due once the odometry may have drifted by the aid's deviation.
DRIFT = 0.5  # m/s
SHORTEST, LONGEST, UNAIDED = 0.45, 0.95, 2.0  # s between steps

_NONE = (math.nan,) * 4


class Localizer:
    """Give it each aid's readings as they come, and the odometry by `update`.

    Stamps are seconds on one clock. A reading may come late, or a little before the odometry of
    its time. A deviation of zero or NaN is not known. `waiting` names what the pose still lacks:
    'odometry', 'position' or 'heading'.
    """

    least_lead = 0.0  # s; see `_place`

    def __init__(
        self,
        *,
        datum: ArrayLike | None = None,
        antenna_xyz: ArrayLike = ZERO,
        initial_yaw: float | None = None,
    ) -> None:
        self._first_yaws = (
            [] if initial_yaw is None else [finite_array(initial_yaw, 'initial_yaw', ())]
        )
        self._start(Gnss(datum, finite_vector(antenna_xyz, 'antenna_xyz')))

    def _start(self, gnss: Gnss) -> None:
        self.gnss, self._pose, self._heading = gnss, Pose(), Heading()
        self._aids = {'fix': gnss, 'pose': self._pose, 'heading': self._heading}
        self._channels = [channel for aid in self._aids.values() for channel in aid.channels]
        self._model, self._history, self.placement = Model(), History(), Placement()
        # The odometry at the filter's last step, and now; then the seconds to the next step.
        self._stepped = self._last = Sample(-math.inf, ZERO, IDENTITY, 0.0)
        self._wait, self._knows_heading, self.waiting = 0.0, False, 'odometry'

    def add_fix(self, t: float, fix: Sequence[float], sigma: Sequence[float] = _NONE) -> None:
        """Take degrees north, degrees east and metres up, and deviations east, north and up."""
        self._hasten(self.gnss.take(t, fix, sigma))

    def add_pose(
        self,
        t: float,
        position: Sequence[float] = _NONE,
        wxyz: Sequence[float] = _NONE,
        sigma: Sequence[float] = _NONE,
    ) -> None:
        """Take the base's pose in `map`, and deviations of x, y, z and yaw. NaN leaves one out."""
        self._hasten(self._pose.take(t, position, wxyz, sigma))

    def add_heading(self, t: float, yaw: float) -> None:
        """Take an IMU's own yaw in radians, anticlockwise from any zero."""
        self._heading.channels[0].offer(t, yaw if self._knows_heading else math.nan, 0.0)

    def update(self, t: float, position: Sequence[float], wxyz: Sequence[float]) -> bool:
        """Take the base's pose in `odom`. Return False if it is no pose, or is out of order.

        Where the odometry jumps, the pose in `map` stays. If its clock goes back as well, a bag or
        a simulation has begun again, and so does the filter.
        """
        (x, y, z), (w, i, j, k), last = position, wxyz, self._last
        norm, dt, first = math.hypot(*wxyz), t - last.t, not self._history
        if not (norm > 0.0 and math.isfinite(norm + t + x + y + z)) or -DISORDER < dt <= 0.0:
            return False
        speed = FASTEST if first else min(math.dist(position, last.position) / abs(dt), FASTEST)
        sample = Sample(t, (x, y, z), (w / norm, i / norm, j / norm, k / norm), speed)
        jumps = not first and not last.leads_to(sample)
        if jumps and dt < 0.0:
            self._start(Gnss(self.gnss.datum, self.gnss.arm))
            return self.update(t, position, wxyz)
        for yaw in self._first_yaws if first else ():
            self._model.place(YAW, float(yaw) - sample.coordinates()[YAW])
        if jumps := jumps or dt < 0.0:
            self._step(False)
            self._history.clear()
        self._last, self._stepped = sample, sample if first else self._stepped
        self._history.append(sample)
        if first or jumps or t - self._stepped.t >= self._wait:
            self._step(jumps)
        return True

    def restart_position(self) -> None:
        """Take the position from the next reading, whatever it was. The heading is kept."""
        self._model.placed.clear()

    @property
    def pose(self) -> MapPose:
        """The base in `map` at the last odometry. An axis that no aid has given is that one's."""
        position, variance = self.placement.locate(*self._last.position)
        wxyz = algebra.multiply(algebra.about_z(self.placement.angle), self._last.wxyz)
        return MapPose(position, wxyz, variance, self.placement.yaw_variance)

    @property
    def status(self) -> Status:
        """How each aid is, and what has been learned."""
        return describe(self._model, self._aids, self._last.t, self.waiting)

    def get_state(self) -> dict[str, Any]:
        """Return what a restart needs to go on with the same odometry and datum, for JSON."""
        k, placed = self._model.merged, sorted(self._model.placed)
        mean, covariance = k.state[:SAVED], k.covariance[:SAVED, :SAVED].tolist()
        return {'odometry': self._stepped, 'mean': mean, 'covariance': covariance, 'placed': placed}

    def set_state(self, state: Mapping[str, Any]) -> None:
        """Before any odometry, go on from what `get_state` gave after some."""
        covariance = finite_array(state['covariance'], 'covariance', (SAVED, SAVED))
        self._model.resume(
            finite_array(state['mean'], 'mean', (SAVED,)), covariance, state['placed']
        )
        self._stepped = self._last = Sample(*state['odometry'])
        self._history.append(self._last)
        self._step(False)

    def _hasten(self, deviation: float) -> None:
        self._wait = min(self._wait, max(deviation / DRIFT, SHORTEST), LONGEST)

    def _step(self, jumps: bool) -> None:
        motion, model = self._stepped.motion_to(self._last, jumps), self._model
        # A parked robot's heading stays, whatever the fixes' wandering says of the way behind it.
        held = motion.parked and motion.dt > 0.0 and not self._pose.channels[0].pending
        kept, added = np.ones(SIZE), np.zeros(SIZE)
        for channel in self._channels:
            kept[channel.state], added[channel.state] = channel.predict(motion.dt)
        aids = [aid for aid in self._aids.values() if any(c.pending for c in aid.channels)]
        model.predict(motion, kept, added, {aid.fault: aid.channels[0].deviation for aid in aids})
        for aid in aids:
            aid.correct(model, self._history)
        model.merge()
        del self._history[: max(self._history.after(self._last.t - SPAN) - 1, 0)]
        self._stepped, self._wait = self._last, UNAIDED
        self._place(
            self.placement.angle - motion.turn if held else cmath.phase(turn_of(model.merged))
        )
        self._knows_heading |= self.placement.yaw_variance < KNOWN**2
        self.waiting = (
            'position' if {X, Y} - model.placed else '' if self._knows_heading else 'heading'
        )

    def _place(self, angle: float) -> None:
        """No aid is stamped before it has measured. So a negative lag is the odometry's own delay,
        and the pose leads by that."""
        model, k, position = self._model, self._model.merged, self._last.position
        variances, used = [UNKNOWN] * 3, [c for c in self._channels if c.deviation]
        for axis in model.placed:
            hidden = min((c.hidden() for c in used if c.axis == axis), default=0.0)
            variances[axis] = model.variance(axis) + hidden**2
        east, north, up = (k.state[i] if i in model.placed else position[i] for i in (X, Y, HEIGHT))
        turn = turn_of(k) if {X, Y} & model.placed else 1.0 + 0j
        lag = min((k.state[i] for i in (FIX_LAG, POSE_LAG) if k.state[i]), default=0.0)
        velocity = turn * complex(*self._history.look_up(self._last.t, ZERO)[1][:2])
        self.placement = Placement(
            complex(*position[:2]),
            complex(east, north) + max(self.least_lead, -lag) * velocity,
            turn,
            up - position[HEIGHT],
            variances[X],
            variances[Y],
            variances[HEIGHT],
            0.5 * (k.variance(TURN) + k.variance(TURN + 1)),
            angle,
            model.yaw_variance(),
            model.mixture.probability[MULTIPATH] > 0.5,
        )
