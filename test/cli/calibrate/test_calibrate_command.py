import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from support.bags import Bag
from support.command import estimate_table
from support.logs import EPOCH_NS

from bench.calibration.sensors import Readings, by_hand, cheap
from quat_attitude.cli.main import main
from quat_attitude.geometry import arrays
from quat_attitude.simulation import simulate

FAULTS = cheap(0)
TURNED = FAULTS.spoil(by_hand(0, 60, rate=50))
OTHER = simulate(20, motion='tumble', rate=50)
PLAIN = 't,gx,gy,gz,ax,ay,az,mx,my,mz'
NAMED = ','.join(
    ['t', *(f'{s}{a} ({u})' for s, u in (('g', 'deg/s'), ('a', 'g'), ('m', 'uT')) for a in 'xyz')]
)


def write(path, readings, header=PLAIN, sizes=(1, 1, 1)):
    columns = [
        readings.t,
        *(column / size for column, size in zip(readings[1:], sizes, strict=True)),
    ]
    np.savetxt(path, np.column_stack(columns), delimiter=',', header=header, comments='')
    return path


def calibrate(*arguments):
    return main(['calibrate', *map(str, arguments)])


def parameters(path):
    return yaml.safe_load(path.read_text())['/**']['ros__parameters']


@pytest.mark.parametrize(
    ('header', 'sizes', 'options'),
    [
        (NAMED, (np.pi / 180, 9.80665, 1e-6), []),
        (PLAIN, (np.pi / 180, 9.80665, 1e-4), ['--gyro-unit', 'deg/s']),
        (PLAIN, (4, 4, 1), []),  # wrong ranges; the acceleration looks as if it were in g
    ],
    ids=['named units', 'given units', 'wrong ranges'],
)
def test_the_file_puts_another_log_of_the_sensor_right(tmp_path, capsys, header, sizes, options):
    log, output = write(tmp_path / 'turns.csv', TURNED, header, sizes), tmp_path / 'imu.yaml'
    assert calibrate(log, '-o', output, *options) == 0
    printed = capsys.readouterr().out
    assert 'before' in printed
    assert "gyro's axes are swapped or reversed" in printed
    other = FAULTS.spoil(Readings(OTHER.t, OTHER.gyr, OTHER.acc, OTHER.mag))
    log = write(tmp_path / 'other.csv', other, header, sizes)
    table, summary = estimate_table(log, tmp_path, '--params-file', output)
    assert np.degrees(arrays.total_error(table[:, 1:5], OTHER.wxyz))[100:].max() < 1.0
    assert 'warning' not in summary


def test_a_bag_is_calibrated_and_drawn(tmp_path):
    pytest.importorskip('matplotlib')
    stamps = EPOCH_NS + np.rint(TURNED.t * 1e9).astype(np.int64)
    bag = Bag('mcap').motion(stamps=stamps, gyr=TURNED.gyr, acc=TURNED.acc)
    for stamp, field in zip(stamps[::2].tolist(), TURNED.mag[::2], strict=True):
        bag.field('/mag', stamp, field)
    output, picture = tmp_path / 'imu.yaml', tmp_path / 'imu.svg'
    assert calibrate(bag.write(tmp_path), '-o', output, '--plot', picture) == 0
    found = parameters(output)
    assert_allclose([found[f'mag_bias_{axis}'] for axis in 'xyz'], FAULTS.mag_offset, atol=2e-7)
    assert 'fitted ellipsoid' in picture.read_text()
    assert 'Allan deviation' in picture.read_text()


def test_a_refusal_leaves_the_old_file_and_nothing_else(tmp_path, capsys):
    log = write(tmp_path / 'short.csv', Readings(*(column[:200] for column in TURNED)))
    output = tmp_path / 'imu.yaml'
    output.write_text('old')
    assert calibrate(log, '-o', output) == 1
    assert 'short.csv: the recording is too short' in capsys.readouterr().err
    assert output.read_text() == 'old'
    assert sorted(path.name for path in tmp_path.iterdir()) == ['imu.yaml', 'short.csv']


@pytest.mark.parametrize(('name', 'words'), [('log.csv', 'is an input'), ('imu.csv', '.yaml')])
def test_a_wrong_output_is_refused(tmp_path, capsys, name, words):
    assert calibrate(write(tmp_path / 'log.csv', TURNED), '-o', tmp_path / name) == 1
    assert words in capsys.readouterr().err


def test_a_still_log_warns_in_the_file_whatever_its_name(tmp_path, capsys):
    still = simulate(20, motion='static')
    log = write(
        tmp_path / 'a\nuse_mag: false.csv', Readings(still.t, still.gyr, still.acc, still.mag)
    )
    output = tmp_path / 'imu.yaml'
    assert calibrate(log, '-o', output) == 0
    assert 'warning: The recording is too still' in capsys.readouterr().out
    assert '# Warning: The recording is too still' in output.read_text()
    assert list(yaml.safe_load(output.read_text())) == ['/**']
    assert set(parameters(output)) == {'gyro_offset', 'gyro_noise'}
