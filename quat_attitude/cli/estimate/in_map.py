"""The pose in `map`, for a bag that has fixes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from quat_attitude.geometry.algebra import ZERO
from quat_attitude.geometry.geodesy import TangentPlane
from quat_attitude.localization import Localizer, localize
from quat_attitude.localization.batch import Localization, run
from quat_attitude.localization.localizer import KNOWN
from quat_attitude.localization.placement import UNKNOWN
from quat_attitude.recordings.output.attitudes import MAPPED, Attitudes, base_wxyz
from quat_attitude.recordings.output.scene import Scene
from quat_attitude.recordings.recording import NS_PER_S, Floats, Recording


class InMap:
    """Fills in `Attitudes.mapped`, and says what came of it."""

    def __init__(self, recording: Recording, scene: Scene, datum: Sequence[float]) -> None:
        xi = recording.locate(recording.fix_frame)
        if xi is None:
            recording.note(
                f'antenna: at the base, as /tf_static does not place {recording.fix_frame!r}'
            )
        self._recording, self._scene = recording, scene
        self._options: dict[str, Any] = {
            'datum': datum or None,
            'antenna_xyz': xi.translation if xi else ZERO,
        }
        self._localizer = Localizer(**self._options)
        self._last: Localization | None = None
        self._stamp_ns: int | None = None  # of the last row, as are the next two
        self._t, self._fix = 0.0, np.full(3, np.nan)
        self._whole = False
        self._fixes = self._rejected = 0

    def follow(self, pieces: Iterable[Attitudes], smooth: bool) -> Iterator[Attitudes]:
        """To smooth, all pieces are held in memory."""
        if not smooth:
            for piece in pieces:
                *odometry, fixes = self._inputs(piece)
                stamps, fix, sigma = _readings(odometry[0], fixes)
                result = run(self._localizer, tuple(odometry), {'fix': (stamps, fix, sigma)})
                yield piece._replace(mapped=self._mapped(result, fixes))
        elif held := list(pieces):
            *odometry, fixes = map(np.concatenate, zip(*map(self._inputs, held), strict=True))
            stamps, fix, sigma = _readings(odometry[0], fixes)
            aids = {'fix_t': stamps, 'fix': fix, 'fix_sigma': sigma, **self._options}
            mapped = self._mapped(localize(*odometry, **aids, smooth=True), fixes)
            ends = np.cumsum([len(piece.stamp_ns) for piece in held])
            for piece, part in zip(held, np.split(mapped, ends[:-1]), strict=True):
                yield piece._replace(mapped=part)

    @property
    def has_fixes(self) -> bool:
        """Whether any was sound."""
        return self._fixes > 0

    def figures(self) -> Iterator[str]:
        """Lines for the summary."""
        if (last := self._last) and last.datum and self.has_fixes:
            yield 'datum: {:.9f}, {:.9f}, {:.3f}'.format(*last.datum)
            yield f'fixes: {self._fixes}, of which {self._rejected} were left out as multipath'
            yield f'last position in map: {", ".join(f"{x:.3f}" for x in last.position[-1])} m'
            if self._whole:
                yield (
                    f'the wheels read {100 * (last.status.wheel_scale - 1):+.1f} % by the fixes, '
                    f'which are {last.status.lags["fix"]:.2f} s late'
                )

    def suspicions(self) -> Iterator[str]:
        """What the pose in `map` lacks."""
        if not self.has_fixes:
            yield f'{self._recording.fix_topic} never has a fix, so map is the same as odom'
        elif not self._whole:
            yield 'the robot drove too little among its fixes to show its heading in map'

    def _inputs(self, piece: Attitudes) -> tuple[Floats, ...]:
        """Seconds that never go back, the base's pose, and the fixes."""
        first = piece.stamp_ns[0] if self._stamp_ns is None else self._stamp_ns
        t = self._t + np.cumsum(np.diff(piece.stamp_ns, prepend=first).clip(0)) / NS_PER_S
        self._t, self._stamp_ns = t[-1], piece.stamp_ns[-1]
        position = piece.position + np.array([0.0, 0.0, self._scene.pose.height])
        return t, position, base_wxyz(piece, self._scene), piece.fix

    def _mapped(self, result: Localization, fixes: Floats) -> Any:
        mapped, has_fix = np.zeros(len(fixes), MAPPED), np.isfinite(fixes[:, 0])
        mapped['position'], mapped['wxyz'] = result.position, result.wxyz
        mapped['variance'] = np.column_stack([result.position_variance, result.yaw_variance])
        mapped['place'] = mapped['fix'] = np.nan
        known = result.position_variance < UNKNOWN
        if result.datum:
            plane = TangentPlane(result.datum)
            place = np.column_stack(plane.to_fix(*result.position.T))
            mapped['place'] = np.where(known, place, np.nan)
            seen = np.vstack([self._fix, np.column_stack(plane.to_map(*fixes[has_fix, 1:4].T))])
            mapped['fix'], self._fix = seen[np.cumsum(has_fix)], seen[-1]
        is_whole = known[:, 0] & (result.yaw_variance < KNOWN**2)
        mapped['whole'] = np.logical_or.accumulate(is_whole) | self._whole
        self._last, self._whole = result, bool(mapped['whole'][-1])
        self._fixes += int(has_fix.sum())
        self._rejected += int((has_fix & result.multipath).sum())
        return mapped


def _readings(t: Floats, fixes: Floats) -> tuple[Floats, Floats, Floats]:
    given = np.isfinite(fixes[:, 0])
    return t[given] + fixes[given, 0], fixes[given, 1:4], fixes[given, 4:]
