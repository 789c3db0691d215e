import itertools

import numpy as np

from quat_attitude.geometry.euler import from_rpy, to_rpy
from quat_attitude.recordings.output.attitudes import rpy_rows


def test_angles_equal_the_scalar_ones_at_the_poles_too():
    turns, pitches = (-3.0, -1.0, 0.0, 2.0, np.pi), (-np.pi / 2, -1.57, 0.0, 0.4, np.pi / 2)
    wxyz = np.array([from_rpy(*rpy) for rpy in itertools.product(turns, pitches, turns)])
    wxyz = np.vstack([wxyz, -wxyz])
    difference = rpy_rows(wxyz) - [to_rpy(q) for q in wxyz]
    np.testing.assert_allclose(np.exp(1j * difference), 1, atol=1e-9)
    assert abs(rpy_rows(wxyz)).max() <= np.pi
