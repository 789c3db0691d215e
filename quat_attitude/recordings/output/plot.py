"""An estimate as a picture: angles, bias and uncertainty over time. Needs the `plot` extra."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quat_attitude.geometry import arrays
from quat_attitude.recordings.output.attitudes import Attitudes, Writer, reference_readings
from quat_attitude.recordings.recording import NS_PER_S, Floats

_MAX_POINTS = 20_000  # a line: more than ten to a pixel, and memory stays flat


class Thinned:
    """Keeps evenly spaced samples of a stream of any length."""

    def __init__(self) -> None:
        self.kept: Attitudes | None = None
        self._stride = 1
        self._seen = 0

    def add(self, attitudes: Attitudes) -> None:
        """Take the next samples."""
        parts = [part[-self._seen % self._stride :: self._stride] for part in attitudes]
        self._seen += len(attitudes.stamp_ns)
        if self.kept:
            parts = [np.concatenate(pair) for pair in zip(self.kept, parts, strict=True)]
        while len(parts[0]) > _MAX_POINTS:
            parts, self._stride = [part[::2] for part in parts], 2 * self._stride
        self.kept = Attitudes._make(parts)


@contextmanager
def plot_writer(path: Path, title: str) -> Iterator[Writer]:
    """Draw the samples once they are all there, in the format that the path's suffix names."""
    samples = Thinned()
    yield samples
    if samples.kept:
        draw(samples.kept, title).savefig(path)


def draw(attitudes: Attitudes, title: str) -> Figure:
    """Roll, pitch and yaw beside the recording's own, then bias, then standard deviation."""
    figure = Figure(figsize=(11, 11), dpi=110, constrained_layout=True)
    figure.suptitle(title.replace('$', r'\$'))
    panels = figure.subplots(5, sharex=True)
    # Where time goes back, as in a bag that loops, the picture carries on to the right.
    t = np.cumsum(np.diff(attitudes.stamp_ns, prepend=attitudes.stamp_ns[0]).clip(0)) / NS_PER_S

    rpy = np.degrees(arrays.to_rpy(attitudes.wxyz))
    for panel, name, angle in zip(panels, ('roll', 'pitch', 'yaw'), rpy.T, strict=False):
        _draw_angle(panel, t, angle, 'estimate', 'C0')
        panel.set_ylabel(f'{name} (deg)')
    known = ~np.isnan(attitudes.reference[:, 0])
    if known.any():
        own = _aligned(attitudes.reference[known], attitudes.wxyz[known])
        for panel, angle in zip(panels, np.degrees(arrays.to_rpy(own)).T, strict=False):
            _draw_angle(panel, t[known], angle, "recording's own, heading aligned at start", 'C1')

    panels[3].plot(t, np.degrees(attitudes.bias), linewidth=1, label=['x', 'y', 'z'])
    panels[3].set_ylabel('gyro bias (deg/s)')
    deviation = np.degrees(np.sqrt(attitudes.variance))
    panels[4].semilogy(t, deviation, linewidth=1, label=[f'about world {a}' for a in 'xyz'])
    panels[4].set(ylabel='standard deviation (deg)', xlabel='time since the first sample (s)')
    for panel in panels:
        panel.grid(alpha=0.3)
    for panel in (panels[0], *panels[3:]):
        panel.legend(loc='lower right', bbox_to_anchor=(1, 1), ncol=3, frameon=False, borderpad=0)
    return figure


def _draw_angle(panel: Axes, t: Floats, degrees: Floats, label: str, colour: str) -> None:
    """Unwrapped, so that a sensor with z down does not flicker between +180 and -180."""
    unwrapped = np.unwrap(degrees, period=360)
    for line in panel.lines:
        unwrapped += 360 * round((np.asarray(line.get_ydata())[0] - unwrapped[0]) / 360)
    panel.plot(t, unwrapped, colour, linewidth=1, label=label)


def _aligned(reference: Floats, estimate: Floats) -> Floats:
    """The reference in the estimate's world: z the same way, and the same heading at the start."""
    reference = min(
        reference_readings(reference),
        key=lambda reading: float(arrays.inclination_error(estimate, reading).mean()),
    )
    w, _, _, z = arrays.multiply(estimate[0], arrays.conjugate(reference[0]))
    return arrays.multiply(arrays.from_rotvec((0.0, 0.0, 2 * np.arctan2(z, w))), reference)
