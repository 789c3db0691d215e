"""The demo's picture: the three angles and the error over time, and the rover's paths."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from quat_attitude.cli.demo.plan import Plan
from quat_attitude.cli.demo.report import error_title, errors, map_paths
from quat_attitude.cli.errors import CommandError
from quat_attitude.geometry.arrays import to_rpy
from quat_attitude.geometry.checks import Array
from quat_attitude.recordings.output.staging import check_target, staged
from quat_attitude.ros.demo.listener import Heard

_COLOURS = {'estimate': 'C0', 'gyro only': 'C3'}


def check_plot_path(path: Path, recording: Path | None) -> None:
    """Refuse before the demo what could not be saved after it."""
    check_target(path, [recording] if recording else [])
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise CommandError(f"{path}: the name must end in a picture's suffix, such as .png")


def save_plot(heard: Sequence[Heard], plan: Plan, path: Path) -> None:
    """Draw the estimate beside the truth and the gyro alone."""
    figure = Figure(figsize=(20 if plan.travels else 10, 8), dpi=110, constrained_layout=True)
    figure.suptitle(plan.title.replace('$', r'\$'))
    grid = figure.add_gridspec(1, 3 if plan.travels else 1)
    panels: Any = grid[0].subgridspec(4, 1).subplots(sharex=True)
    *angle_panels, error_panel = panels
    judged = [one for one in heard if one.truth]
    if plan.travels:
        _draw_paths(figure.add_subplot(grid[1]), judged)
        _draw_map(figure.add_subplot(grid[2]), *map_paths(judged))

    if judged:
        truth = np.degrees(to_rpy(np.array([one.truth for one in judged])))
        _draw_angles(angle_panels, judged, truth, plan.truth_name, width=4.0)
    _draw_angles(angle_panels, heard, np.array([one.rpy for one in heard]), 'estimate')
    gyro_only = np.degrees(to_rpy([one.gyro_only for one in heard]))
    _draw_angles(angle_panels, heard, gyro_only, 'gyro only')
    t, by_name = errors(heard, plan)
    for name, error in by_name.items():
        error_panel.plot(t, error, _COLOURS[name], linewidth=1.2)

    labels = ('roll', 'pitch', 'yaw', error_title(bool(judged), plan))
    for panel, label in zip(panels, labels, strict=True):
        panel.set_ylabel(f'{label} (deg)')
        panel.grid(alpha=0.3)
    error_panel.set(xlabel='time (s)', ylim=(0, None))
    angle_panels[0].legend(loc='lower center', bbox_to_anchor=(0.5, 1.0), ncol=3, frameon=False)
    with staged(path) as file:
        figure.savefig(file)


def _draw_paths(panel: Axes, heard: Sequence[Heard]) -> None:
    for name, colour, width, path in (
        ('truth', 'silver', 4.0, [one.true_xyz for one in heard]),
        ('estimate', 'C0', 1.2, [one.xyz for one in heard]),
        ('wheels alone', 'C1', 1.2, [one.wheel_xyz for one in heard]),
    ):
        panel.plot(*np.reshape(path, (-1, 3)).T[:2], colour, linewidth=width, label=name)
    _finish(panel, 'x in odom (m)', 'y in odom (m)')


def _draw_map(panel: Axes, truth: Array, estimate: Array, fixes: Array) -> None:
    panel.plot(*truth.T[:2], 'silver', linewidth=4.0, label='truth')
    panel.plot(*fixes.T[:2], 'C1.', markersize=4.0, label='fixes')
    panel.plot(*estimate[np.isfinite(estimate[:, 0])].T[:2], 'C2', linewidth=1.2, label='estimate')
    _finish(panel, 'east in map (m)', 'north in map (m)')


def _finish(panel: Axes, x: str, y: str) -> None:
    panel.set(xlabel=x, ylabel=y)
    panel.set_aspect('equal', 'datalim')
    panel.grid(alpha=0.3)
    panel.legend(loc='lower center', bbox_to_anchor=(0.5, 1.0), ncol=3, frameon=False)


def _draw_angles(
    panels: Sequence[Axes], heard: Sequence[Heard], rpy: Array, name: str, width: float = 1.2
) -> None:
    t, colour = [one.t for one in heard], _COLOURS.get(name, 'silver')
    for panel, angle in zip(panels, rpy.T, strict=True):
        wraps = abs(np.diff(angle, prepend=angle[0])) > 180.0  # no line is drawn across these
        panel.plot(t, np.where(wraps, np.nan, angle), colour, linewidth=width, label=name)
