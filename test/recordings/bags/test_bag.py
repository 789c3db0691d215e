import shutil

import numpy as np
import pytest
import yaml
from support.bags import DELAY_NS, Bag, storage_file
from support.logs import ACC, COUNT, ELAPSED_NS, EPOCH_NS, GYR, MAG, G, assert_motion, read

from quat_attitude.recordings.recording import RecordingError

STAMPS = (EPOCH_NS + ELAPSED_NS).tolist()


@pytest.mark.parametrize(
    ('kind', 'compression'),
    [
        *(('mcap', mode) for mode in (None, 'STORAGE', 'FILE', 'MESSAGE')),
        *(('sqlite3', mode) for mode in (None, 'FILE', 'MESSAGE')),
        *(('ros1', method) for method in (None, 'BZ2', 'LZ4')),
    ],
)
def test_every_kind_as_folder_and_as_bare_file(tmp_path, kind, compression):
    path = Bag(kind).motion(wxyz=(0.8, 0.0, 0.36, 0.48)).write(tmp_path, compression)
    for source in (path, storage_file(path)):
        recording, samples = read(source)
        assert_motion(samples, EPOCH_NS)
        np.testing.assert_allclose(samples.reference[0], (0.8, 0.0, 0.36, 0.48))
        assert (recording.frame_id, recording.warnings, samples.mag) == ('imu', [], None)


@pytest.mark.parametrize('kind', ['mcap', 'sqlite3', 'ros1'])
@pytest.mark.parametrize('name', ['download', 'run #1?.db3', '100%25.mcap'])
def test_the_name_of_a_file_does_not_matter(tmp_path, kind, name):
    path = storage_file(Bag(kind).motion().write(tmp_path)).rename(tmp_path / name)
    recording, samples = read(path)
    assert_motion(samples, EPOCH_NS)
    assert recording.warnings == []
    assert {file.name for file in tmp_path.iterdir()} <= {name, 'run'}


def test_several_imu_topics_are_listed(tmp_path):
    path = Bag('mcap').motion('/a/imu', gyr=-GYR).motion('/b/imu').write(tmp_path)
    with pytest.raises(RecordingError, match=r'/a/imu \(60 messages\), /b/imu .*--topic'):
        read(path)
    with pytest.raises(RecordingError, match=r'/c/imu is not among .*/a/imu'):
        read(path, topic='/c/imu')
    assert_motion(read(path, topic='b/imu')[1], EPOCH_NS)


def test_bag_without_an_imu_lists_what_it_has(tmp_path):
    bag = Bag('sqlite3')
    bag.field('/mag', EPOCH_NS, MAG[0])
    with pytest.raises(RecordingError, match=r'/mag \(sensor_msgs/msg/MagneticField\)'):
        read(bag.write(tmp_path))


def test_magnetometer_of_the_same_namespace_is_paired_as_it_arrived(tmp_path):
    bag = Bag('mcap').motion('/b/imu')
    bag.field('/a/mag', STAMPS[1], -MAG[0])
    bag.field('/b/mag', STAMPS[3], MAG[0], time=STAMPS[3])
    bag.field('/b/mag', STAMPS[6], MAG[1], time=STAMPS[6] + 2 * DELAY_NS)
    expected = np.full((COUNT, 3), np.nan)
    expected[[3, 7]] = MAG[:2]
    np.testing.assert_array_equal(read(bag.write(tmp_path))[1].mag, expected)


def test_two_equal_magnetometers_need_a_choice(tmp_path):
    bag = Bag('mcap').motion()
    bag.field('/mag_a', STAMPS[0], MAG[0])
    bag.field('/mag_b', STAMPS[0], MAG[1], time=STAMPS[0], frame='mast')
    path = bag.write(tmp_path)
    recording, samples = read(path)
    assert samples.mag is None
    assert '--mag-topic' in recording.warnings[0]
    recording, samples = read(path, mag_topic='mag_b')
    np.testing.assert_array_equal(samples.mag[0], MAG[1])
    assert "frame 'mast'" in recording.warnings[0]


def test_zero_stamps_give_way_to_the_bags_times(tmp_path):
    bag = Bag('ros1')
    for time, gyr, acc in zip(STAMPS, GYR, ACC, strict=True):
        bag.imu('/imu', 0, gyr, acc, time=time)
    recording, samples = read(bag.write(tmp_path))
    assert_motion(samples, EPOCH_NS)
    assert recording.warnings == ["the stamps on /imu are zero, so the bag's times are used"]


def test_a_simulators_first_stamp_of_zero_is_a_time(tmp_path):
    recording, samples = read(Bag('mcap').motion(stamps=ELAPSED_NS).write(tmp_path))
    assert_motion(samples)
    assert recording.warnings == []


def test_readings_marked_absent_are_nan(tmp_path):
    bag = Bag('mcap')
    bag.imu('/imu', STAMPS[0], None, ACC[0])
    bag.imu('/imu', STAMPS[1], GYR[0], None)
    _, samples = read(bag.write(tmp_path))
    assert np.isnan([*samples.gyr[0], *samples.acc[1], *samples.reference[0]]).all()
    np.testing.assert_array_equal([samples.gyr[1], samples.acc[0]], [GYR[0], ACC[0]])


@pytest.mark.parametrize('wxyz', [(0, 0, 0, 0), (1, 0, 0, 0), (1, 2, 3, 4)])
def test_placeholder_is_not_an_orientation(tmp_path, wxyz):
    _, samples = read(Bag('mcap').motion(wxyz=wxyz).write(tmp_path))
    assert np.isnan(samples.reference).all()


def test_units_of_a_driver_that_breaks_the_standard(tmp_path):
    path = Bag('mcap').motion(gyr=np.degrees(GYR), acc=ACC / G).write(tmp_path)
    assert_motion(read(path, gyro_unit='deg/s', acc_unit='g')[1], EPOCH_NS)
    with pytest.raises(RecordingError, match='for text logs'):
        read(path, rate=100)


def test_split_bag_with_and_without_its_metadata(tmp_path):
    folder = tmp_path / 'split'
    folder.mkdir()
    names = [f'split_{part}.db3' for part in range(12)]
    for name, part in zip(names, np.split(np.arange(COUNT), 12), strict=True):
        bag = Bag('sqlite3').motion('/imu', EPOCH_NS + ELAPSED_NS[part], GYR[part], ACC[part])
        storage_file(bag.write(tmp_path)).rename(folder / name)
        shutil.rmtree(tmp_path / 'run')
    recording, samples = read(folder)
    assert_motion(samples, EPOCH_NS)
    assert 'metadata.yaml is missing' in recording.warnings[0]

    metadata = {'rosbag2_bagfile_information': {'relative_file_paths': names}}
    edited = f'# Gerät 1\n{yaml.safe_dump(metadata)}'
    (folder / 'metadata.yaml').write_text(edited, 'cp1252')
    (folder / names[-1]).unlink()
    recording, samples = read(folder / 'metadata.yaml')
    assert_motion(samples, EPOCH_NS, keep=slice(-5))
    assert recording.warnings == ['metadata.yaml lists files that are missing: split_11.db3']


@pytest.mark.parametrize(
    'content',
    ['a: !!int x', 'a: !!bool 0.0', 'a: &a [*a]', '[' * 5000],
    ids=range(4),
)
def test_unreadable_metadata_costs_one_warning(tmp_path, content):
    folder = Bag('mcap').motion().write(tmp_path)
    (folder / 'metadata.yaml').write_text(content)
    recording, samples = read(folder)
    assert_motion(samples, EPOCH_NS)
    (warning,) = recording.warnings
    assert 'metadata.yaml is missing or unreadable' in warning


def test_paths_that_hold_no_recording(tmp_path):
    pytest.importorskip('rosbags')
    with pytest.raises(RecordingError, match='no such file'):
        read(tmp_path / 'absent.bag')
    with pytest.raises(RecordingError, match='not a rosbag2'):
        read(tmp_path)
    for name in ('a.mcap', 'b.mcap'):
        (tmp_path / name).touch()
    with pytest.raises(RecordingError, match='several bags'):
        read(tmp_path)


def test_real_readings_marked_absent_are_used_with_one_warning(tmp_path):
    gyr = GYR.copy()
    gyr[9] = 0.0  # a parked robot's
    recording, samples = read(Bag('mcap').motion(gyr=gyr, marked=True).write(tmp_path))
    np.testing.assert_array_equal([samples.gyr, samples.acc], [gyr, ACC])
    (warning,) = recording.warnings
    assert 'covariance of -1' in warning


@pytest.mark.parametrize('kind', ['mcap', 'sqlite3', 'ros1'])
@pytest.mark.parametrize('cut', [0, 10], ids=['whole', 'cut off'])
def test_imu_and_field_inside_a_custom_message(tmp_path, kind, cut):
    bag = Bag(kind)
    definition = 'sensor_msgs/Imu imu\nsensor_msgs/MagneticField mag\nstring raw'
    for stamp, gyr, acc, mag in zip(STAMPS, GYR, ACC, MAG, strict=True):
        inner = bag.imu_message(0, gyr, acc, frame=''), bag.field_message(0, mag, frame='')
        bag.custom('/vn', stamp, definition, *inner, '$VNYMR')
    file = storage_file(bag.write(tmp_path))
    if cut:
        file.write_bytes(
            file.read_bytes() + b'x' if kind == 'sqlite3' else file.read_bytes()[:-cut]
        )
    recording, samples = read(file)
    assert_motion(samples, EPOCH_NS)
    np.testing.assert_array_equal(samples.mag, MAG)
    assert (recording.frame_id, len(recording.warnings)) == ('outer', bool(cut))


def test_two_imus_inside_one_message_are_offered_by_field(tmp_path):
    bag = Bag('mcap')
    for stamp, gyr, acc in zip(STAMPS, GYR, ACC, strict=True):
        inner = bag.imu_message(stamp, -gyr, acc), bag.imu_message(stamp, gyr, acc)
        bag.custom('/pair', stamp, 'sensor_msgs/Imu left\nsensor_msgs/Imu right', *inner)
    path = bag.write(tmp_path)
    with pytest.raises(RecordingError, match=r'/pair\.left .* /pair\.right'):
        read(path)
    assert_motion(read(path, topic='/pair.right')[1], EPOCH_NS)


def test_lfs_pointer_in_place_of_a_bags_file(tmp_path):
    folder = Bag('sqlite3').motion().write(tmp_path)
    storage_file(folder).write_text('version https://git-lfs.github.com/spec/v1')
    with pytest.raises(RecordingError, match='git lfs pull'):
        read(folder)
