"""The rover's receiver."""

import numpy as np
import pytest

from quat_attitude.settings import SettingError
from quat_attitude.simulation.receiver import Receiver, ReceiverSettings


def test_each_lap_has_multipath_and_an_outage_and_else_the_stated_error():
    receiver, t = Receiver(ReceiverSettings(gnss_heading=np.pi / 2)), np.arange(0.0, 4000.0, 0.5)
    fixes = np.array([receiver.read(one, (2.0, 0.0, 0.0)) for one in t])
    out, moved = (t % 40 >= 29) & (t % 40 < 37), (t % 40 >= 16) & (t % 40 < 21)
    assert (np.isnan(fixes[:, 0]) == out).all()
    error = np.column_stack(receiver.plane.to_map(*fixes.T)) - (0.0, 2.0, 0.0)
    assert error[moved].mean(axis=0) == pytest.approx((1.5, -1.5, 1.0), abs=0.02)
    assert np.sqrt(np.mean(error[~out & ~moved] ** 2)) == pytest.approx(0.05, rel=0.15)


def test_a_bad_datum_is_named():
    with pytest.raises(SettingError, match='gnss_datum must be degrees north'):
        Receiver(ReceiverSettings(gnss_datum=(100.0, 0.0, 0.0)))
