import numpy as np
import pytest
from numpy.testing import assert_allclose

from bench.accuracy import robots, trials
from bench.calibration.sensors import Readings, cheap
from quat_attitude import calibrate


def test_a_known_error_in_a_broad_trial_is_found(data_dir):
    trial = trials.broad(data_dir / 'broad')[1]
    good = Readings(trial.t, trial.gyr, trial.acc, trial.mag)
    faults = cheap(0, field=45.0)
    result = calibrate(*faults.spoil(good))
    for sensor, tolerance in (('gyro', 0.006), ('acc', 0.006), ('mag', 0.03)):
        product = np.reshape(result[f'{sensor}_matrix'], (3, 3)) @ getattr(faults, f'{sensor}_gain')
        assert_allclose(product, np.eye(3), atol=tolerance)
    assert_allclose(result['acc_offset'], faults.acc_offset, atol=0.1)  # it has some of its own
    assert result['gyro_noise'] == pytest.approx(1e-4, rel=0.2)


def test_a_nearly_level_sensor_that_does_not_yaw_is_no_planar_case(data_dir):
    trial = trials.broad(data_dir / 'broad')[10]
    faults = cheap(32, field=45.0)
    result = calibrate(*faults.spoil(Readings(trial.t, trial.gyr, trial.acc, trial.mag)))
    assert_allclose([result[f'mag_bias_{axis}'] for axis in 'xyz'], faults.mag_offset, atol=3.0)
    assert 'iron are not fully shown' in result.advice[0]


def test_walking_in_circles_is_not_taken_for_an_accelerometer_offset(data_dir):
    trial = robots.load(data_dir / 'robots/tumvi')[1]
    result = calibrate(trial.t, trial.gyr, trial.acc)
    assert_allclose(result.get('acc_offset', 0), 0, atol=0.05)
    assert result.findings == []
