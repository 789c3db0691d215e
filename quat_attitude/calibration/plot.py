"""A calibration as a picture: the field's ellipsoid and the Allan curve. Needs the `plot` extra."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quat_attitude.calibration.result import HARD_IRON, Allan, Calibration
from quat_attitude.printable import printable

_MAX_POINTS = 3000
_VIEWS = ((0, 1), (0, 2), (1, 2))


def draw(result: Calibration, title: str) -> Figure:
    """The field from three sides, as read and as calibrated, and the gyro's Allan deviation."""
    figure = Figure(figsize=(11, 10), dpi=100, constrained_layout=True)
    figure.suptitle(printable(title).replace('$', r'\$'))
    *views, last = figure.subplots(2, 2).flat
    for panel, pair in zip(views, _VIEWS, strict=True):
        _draw_field(panel, result, list(pair))
    if result.field is not None:
        views[0].legend(markerscale=4, fontsize='small')
    _draw_allan(last, result.allan)
    return figure


def _draw_field(panel: Axes, result: Calibration, pair: list[int]) -> None:
    if result.field is None:
        _say(panel, 'no magnetic field')
        return
    field = result.field[:: -(-len(result.field) // _MAX_POINTS)]
    panel.plot(*field[:, pair].T, '.', color='C1', markersize=2, label='as read')
    if 'mag_matrix' in result:
        matrix = np.reshape(result['mag_matrix'], (3, 3))
        centre = np.array([result[name] for name in HARD_IRON])
        calibrated = (field - centre) @ matrix.T
        panel.plot(*calibrated[:, pair].T, '.', color='C0', markersize=2, label='calibrated')
        angles = np.linspace(0.0, 2 * np.pi, 200)
        circle = np.median(np.linalg.norm(calibrated, axis=1)) * np.array(
            [np.cos(angles), np.sin(angles)]
        )
        shape = np.linalg.inv(matrix.T @ matrix)[np.ix_(pair, pair)]  # of the ellipsoid's shadow
        outline = np.linalg.cholesky(shape) @ circle + centre[pair, None]
        panel.plot(*outline, color='C1', linewidth=1, label='fitted ellipsoid')
        panel.plot(*circle, color='C0', linewidth=1, label='sphere')
    panel.set(xlabel=f'field {"xyz"[pair[0]]}', ylabel=f'field {"xyz"[pair[1]]}')
    panel.set_aspect('equal', adjustable='datalim')
    panel.ticklabel_format(scilimits=(-3, 4))
    panel.grid(alpha=0.3)


def _draw_allan(panel: Axes, allan: Allan | None) -> None:
    if allan is None:
        _say(panel, 'no Allan curve: too little quiet rest')
        return
    for name, deviation in zip('xyz', allan.deviation.T, strict=True):
        panel.loglog(allan.tau, deviation, linewidth=1, label=name)
    label = f'noise {allan.noise:.2g} rad/s/sqrt(Hz)'
    if allan.bias_walk is not None:
        label += f', walk {allan.bias_walk:.2g} rad/s/sqrt(s)'
    panel.loglog(allan.tau, allan.fitted, 'k--', label=label)
    panel.set(xlabel='averaging time (s)', ylabel="gyro's Allan deviation (rad/s)")
    panel.grid(alpha=0.3, which='both')
    panel.legend(fontsize='small')


def _say(panel: Axes, text: str) -> None:
    panel.text(0.5, 0.5, text, ha='center', transform=panel.transAxes)
    panel.set_axis_off()
