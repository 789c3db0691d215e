import numpy as np
import pytest
from support.scenes import noticed

from quat_attitude import estimate
from quat_attitude.recordings import open_recording


def test_no_recording_with_truth_raises_a_notice(data_dir):
    loadmat = pytest.importorskip('scipy.io').loadmat
    runs = {}
    for path in data_dir.glob('broad/*.mat'):
        one = loadmat(path, squeeze_me=True)
        t = np.arange(len(one['imu_gyr'])) / one['sampling_rate']
        runs[path] = t, one['imu_gyr'], one['imu_acc'], one['imu_mag']
    for path in data_dir.rglob('*.npz'):
        with np.load(path) as one:
            runs[path] = one['t'], one['gyr'], one['acc'], one.get('mag')
    assert runs
    found = {path.name: noticed(estimate(*data)).keys() for path, data in runs.items()}
    assert {name: causes for name, causes in found.items() if causes - {'new_field'}} == {}


@pytest.mark.parametrize(
    ('name', 'expected'),
    [
        ('logs/xio_sensor_data.csv', set()),
        ('logs/xsens_mtmanager.txt', set()),
        ('logs/px4_sensor_combined.csv', {'stray_stamp', 'gap'}),
        ('bags/husky_ros1.bag', set()),
    ],
)
def test_a_log_raises_only_the_notices_that_it_earns(data_dir, name, expected):
    pytest.importorskip('rosbags')
    stamps, gyr, acc, mag = (
        None if parts[0] is None else np.concatenate(parts)
        for parts in list(zip(*open_recording(data_dir / name).chunks(), strict=True))[:4]
    )
    assert noticed(estimate(stamps.astype('timedelta64[ns]'), gyr, acc, mag)).keys() == expected
