"""An estimate as a picture: angles, bias and uncertainty over time. Needs the `plot` extra."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from quat_attitude.geometry import arrays
from quat_attitude.printable import printable
from quat_attitude.recordings.output.attitudes import Attitudes, Writer, reference_readings
from quat_attitude.recordings.recording import NS_PER_S, Flags, Floats, Integers

_MAX_POINTS = 20_000  # a line: more than ten to a pixel, and memory stays flat
_MAX_GAP = 1.0  # s


class Thinned:
    """Keeps evenly spaced samples of a stream of any length, and which lie between two gaps."""

    def __init__(self, max_gap: float = _MAX_GAP) -> None:
        self.kept: Attitudes | None = None
        self.stretches = np.empty(0, np.int64)  # for each kept sample, the gaps before it
        self._max_gap = max_gap
        self._stride = 1
        self._seen = self._gaps = 0
        self._last_ns: int | None = None

    def add(self, attitudes: Attitudes) -> None:
        """Take the next samples."""
        stretches = self._gaps + np.cumsum(_gaps(attitudes.stamp_ns, self._max_gap, self._last_ns))
        self._gaps, self._last_ns = int(stretches[-1]), int(attitudes.stamp_ns[-1])
        rows = slice(-self._seen % self._stride, None, self._stride)
        parts: list[Any] = [part[rows] for part in (*attitudes, stretches)]
        self._seen += len(attitudes.stamp_ns)
        if self.kept:
            pairs = zip((*self.kept, self.stretches), parts, strict=True)
            parts = [np.concatenate(pair) for pair in pairs]
        while len(parts[0]) > _MAX_POINTS:
            parts, self._stride = [part[::2] for part in parts], 2 * self._stride
        self.kept, self.stretches = Attitudes._make(parts[:-1]), parts[-1]


@contextmanager
def plot_writer(
    path: Path, title: str, max_gap: float = _MAX_GAP, moving: bool = False
) -> Iterator[Writer]:
    """Draw the samples once they are all there, in the format that the path's suffix names."""
    samples = Thinned(max_gap)
    yield samples
    if samples.kept:
        with warnings.catch_warnings():
            warnings.filterwarnings('ignore', 'Glyph .* missing')  # for a letter of the title
            draw(samples.kept, title, samples.stretches, moving).savefig(path)


def draw(
    attitudes: Attitudes, title: str, stretches: Integers | None = None, moving: bool = False
) -> Figure:
    """Roll, pitch and yaw beside the recording's own, then bias, then standard deviation.

    Lines break between `stretches`, which number each sample's. A `moving` base gets a map.
    """
    if stretches is None:
        stretches = np.cumsum(_gaps(attitudes.stamp_ns, _MAX_GAP, None))
    figure = Figure(figsize=(19 if moving else 11, 11), dpi=110, constrained_layout=True)
    figure.suptitle(printable(title).replace('$', r'\$'))
    grid = figure.add_gridspec(1, 1 + moving)
    panels: Any = grid[0].subgridspec(5, 1).subplots(sharex=True)
    if moving:
        _draw_map(figure.add_subplot(grid[1]), attitudes)
    # Where time goes back, as in a bag that loops, the picture carries on to the right.
    t = np.cumsum(np.diff(attitudes.stamp_ns, prepend=attitudes.stamp_ns[0]).clip(0)) / NS_PER_S

    rpy = np.degrees(arrays.to_rpy(attitudes.wxyz))
    for panel, name, angle in zip(panels, ('roll', 'pitch', 'yaw'), rpy.T, strict=False):
        _draw_angle(panel, t, angle, stretches, 'estimate', 'C0')
        panel.set_ylabel(f'{name} (deg)')
    known = ~np.isnan(attitudes.reference[:, 0])
    if known.any():
        own = _aligned(attitudes.reference[known], attitudes.wxyz[known])
        for panel, angle in zip(panels, np.degrees(arrays.to_rpy(own)).T, strict=False):
            label = "recording's own, heading aligned at start"
            _draw_angle(panel, t[known], angle, stretches[known], label, 'C1')

    bias = np.degrees(attitudes.bias)
    panels[3].plot(*_broken(t, bias, stretches), linewidth=1, label=['x', 'y', 'z'])
    panels[3].set_ylabel('gyro bias (deg/s)')
    deviation = np.degrees(np.sqrt(attitudes.variance))
    labels = [f'about world {axis}' for axis in 'xyz']
    panels[4].semilogy(*_broken(t, deviation, stretches), linewidth=1, label=labels)
    panels[4].set(ylabel='standard deviation (deg)', xlabel='time since the first sample (s)')
    for panel in panels:
        panel.grid(alpha=0.3)
    for panel in (panels[0], *panels[3:]):
        panel.legend(loc='lower right', bbox_to_anchor=(1, 1), ncol=3, frameon=False, borderpad=0)
    return figure


def _draw_map(panel: Axes, attitudes: Attitudes) -> None:
    position, variance, names = attitudes.position, attitudes.position_variance, ('x', 'y')
    if len(mapped := attitudes.mapped[np.isfinite(attitudes.mapped['place'][:, 0])]):
        position, variance, names = mapped['position'], mapped['variance'], ('east', 'north')
        panel.plot(*np.unique(mapped['fix'], axis=0).T[:2], 'C1.', markersize=3, label='fixes')
    x, y, _ = position.T
    width, height = 4.0 * np.sqrt(variance[-1, :2])
    panel.plot(x, y, 'C0', linewidth=1.2, label='estimate')
    panel.plot(x[0], y[0], 'C2o', label='start')
    label = 'two deviations at the end'
    panel.add_artist(Ellipse((x[-1], y[-1]), width, height, color='C0', alpha=0.15, label=label))
    panel.set(xlabel=f'{names[0]} (m)', ylabel=f'{names[1]} (m)')
    panel.set_aspect('equal', 'datalim')
    panel.grid(alpha=0.3)
    panel.legend(loc='lower right', bbox_to_anchor=(1, 1), ncol=4, frameon=False, borderpad=0)


def _gaps(stamp_ns: Integers, max_gap: float, last_ns: int | None) -> Flags:
    """Which samples follow a gap, or a step back in time."""
    steps = np.diff(stamp_ns, prepend=stamp_ns[0] if last_ns is None else last_ns) / NS_PER_S
    return np.asarray((steps > max_gap) | (steps < 0))


def _broken(t: Floats, values: Floats, stretches: Integers) -> tuple[Floats, Floats]:
    """The points with NaN between stretches, where matplotlib lifts the pen."""
    starts = np.flatnonzero(np.diff(stretches)) + 1
    return np.insert(t, starts, t[starts]), np.insert(values, starts, np.nan, axis=0)


def _draw_angle(
    panel: Axes, t: Floats, degrees: Floats, stretches: Integers, label: str, colour: str
) -> None:
    """Unwrapped, so that a sensor with z down does not flicker between +180 and -180."""
    unwrapped = np.unwrap(degrees, period=360)
    for line in panel.lines:
        unwrapped += 360 * round((np.asarray(line.get_ydata())[0] - unwrapped[0]) / 360)
    panel.plot(*_broken(t, unwrapped, stretches), colour, linewidth=1, label=label)


def _aligned(reference: Floats, estimate: Floats) -> Floats:
    """The reference in the estimate's world: z the same way, and the same heading at the start."""
    reference = min(
        reference_readings(reference),
        key=lambda reading: float(arrays.inclination_error(estimate, reading).mean()),
    )
    w, _, _, z = arrays.multiply(estimate[0], arrays.conjugate(reference[0]))
    return arrays.multiply(arrays.from_rotvec((0.0, 0.0, 2 * np.arctan2(z, w))), reference)
