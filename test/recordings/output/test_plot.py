import numpy as np
import pytest

from quat_attitude.geometry import arrays
from quat_attitude.recordings.output.attitudes import Attitudes
from quat_attitude.recordings.output.plot import Thinned, draw

NED_FROM_ENU = (0.0, 0.5**0.5, 0.5**0.5, 0.0)


def turning(count, start=0):
    """Yaw at a degree a sample, under a fixed roll."""
    index = start + np.arange(count)
    yaw = arrays.from_rotvec(np.outer(np.radians(index), [0, 0, 1]))
    wxyz = arrays.multiply(yaw, arrays.from_rotvec([0.3, 0, 0]))
    ones = np.ones((count, 3))
    motion = np.cumsum(ones, axis=0), ones, ones, ones[:, 0], ones, ones[:, 0]
    return Attitudes(
        index * 10**7, ones, ones, wxyz, 0.01 * ones, 1e-4 * ones, np.nan * wxyz, *motion
    )


def test_long_stream_is_thinned_evenly():
    thinned = Thinned()
    for start in range(0, 99_990, 3333):
        thinned.add(turning(3333, start))
    np.testing.assert_array_equal(thinned.kept.stamp_ns, np.arange(0, 99_990, 8) * 10**7)


def test_panels_are_in_degrees():
    roll, _, yaw, bias, deviation = draw(turning(400), 'a$b$').axes
    (line,) = yaw.lines
    np.testing.assert_allclose(line.get_xydata(), np.outer(np.arange(400), [0.01, 1]), atol=1e-9)
    for panel, radians in ((roll, 0.3), (bias, 0.01), (deviation, 0.01)):
        np.testing.assert_allclose(panel.lines[0].get_ydata(), np.degrees(radians))


@pytest.mark.parametrize('world', [arrays.from_rotvec([0, 0, 2.0]), NED_FROM_ENU])
def test_own_orientation_is_brought_into_the_estimates_world(world):
    attitudes = turning(400)
    figure = draw(attitudes._replace(reference=arrays.multiply(world, attitudes.wxyz)), '')
    for panel in figure.axes[:3]:
        ours, own = panel.lines
        np.testing.assert_allclose(own.get_xydata(), ours.get_xydata(), atol=1e-9)


@pytest.mark.parametrize('count', [400, 50_000])
def test_lines_break_at_a_gap_however_thinned(count):
    thinned = Thinned(max_gap=0.02)
    thinned.add(turning(count))
    thinned.add(turning(count, start=count + 2))
    for panel in draw(thinned.kept, '', thinned.stretches).axes:
        t, values = panel.lines[0].get_xydata().T
        assert t[np.isnan(values)] == pytest.approx([count / 100], abs=0.1)
