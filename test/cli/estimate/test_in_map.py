"""`estimate` on a bag that has fixes."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.bags import Bag, read_messages
from support.command import estimate_table, run_estimate
from support.logs import EPOCH_NS

from quat_attitude.geometry import arrays
from quat_attitude.recordings.bags import bag as bag_module
from quat_attitude.simulation import simulate
from quat_attitude.simulation.receiver import Receiver, ReceiverSettings

RUN = simulate(40.0, motion='rover', rate=50.0, gyro_bias=(0.0, 0.0, 0.01))
RECEIVER = ReceiverSettings()
ANTENNA = (0.4, 0.0, 0.3)
TRUTH = np.array([Receiver(RECEIVER).in_map(one) for one in RUN.position])
TRUE_YAW = arrays.to_rpy(RUN.base_wxyz)[:, 2] + RECEIVER.gnss_heading
DATUM = ('--datum', *RECEIVER.gnss_datum)
MAP, PLACE = slice(23, 26), slice(31, 34)


def outdoors(folder, topics=('/gps/fix',), clock_ns=0, change=lambda fix: fix):
    bag, receiver = Bag('mcap'), Receiver(RECEIVER)
    antenna = RUN.position + arrays.rotate(RUN.base_wxyz, ANTENNA)
    for row, t in enumerate(RUN.t):
        stamp = EPOCH_NS + round(t * 1e9)
        bag.twist('/odom', stamp, RUN.wheel_velocity[row], (0, 0, RUN.wheel_yaw_rate[row]))
        bag.imu('/imu', stamp, RUN.gyr[row], RUN.acc[row])
        if row % 10 == 5:
            fix = change(receiver.read(t, antenna[row]))
            for topic in topics:
                bag.fix(topic, stamp + clock_ns, fix, 0.05, time=stamp + 30_000_000)
    bag.static_link('base', 'imu', (0, 0, 0), (1, 0, 0, 0))
    bag.static_link('base', 'gps', ANTENNA, (1, 0, 0, 0))
    return bag.write(folder)


@pytest.fixture(scope='module')
def bag(tmp_path_factory):
    return outdoors(tmp_path_factory.mktemp('outdoors'), ('/gps/fix', '/gps/filtered'))


def written(bag, output, *options):
    run = run_estimate(bag, '-o', output, *options)
    assert run.status == 0, run.error
    return output


def off(yaw, rows):
    return abs(np.angle(np.exp(1j * (yaw - TRUE_YAW)), deg=True))[rows].max()


@pytest.mark.parametrize('smooth', [False, True])
def test_the_table_gains_the_pose_in_map_and_keeps_its_odometry(bag, tmp_path, smooth, monkeypatch):
    monkeypatch.setattr(bag_module, '_CHUNK', 700)
    options = ['--dead-reckoning', *['--smooth'] * smooth]
    plain, _ = estimate_table(bag, tmp_path, *options, '--fix-topic', 'none')
    rows, summary = estimate_table(bag, tmp_path, *options, *DATUM)
    assert (rows[:, :23] == plain).all()
    known = RUN.t > (0.5 if smooth else 10.0)
    assert rows[known, MAP] == pytest.approx(TRUTH[known], abs=0.3)
    assert off(rows[:, 26], known) < 5.0
    last = Receiver(RECEIVER).plane.to_map(*rows[-1, PLACE])
    assert last == pytest.approx(rows[-1, MAP], abs=1e-3)
    assert 'GNSS: /gps/fix, 200 messages' in summary
    assert 'datum: 47.000000000, 8.000000000, 500.000' in summary
    assert 'warning' not in summary


def test_the_place_is_empty_until_the_first_fix_which_is_the_datum(bag, tmp_path):
    output = written(bag, tmp_path / 'out.csv', '--dead-reckoning')
    table = np.genfromtxt(output, delimiter=',', names=True)
    assert table.dtype.names[23:27] == ('map_x', 'map_y', 'map_z', 'map_yaw')
    assert np.isnan(table['latitude'][:5]).all()
    assert table['var_map_x'][0] >= 1e12
    assert (table['map_x'][50], table['map_y'][50]) == pytest.approx((0, 0), abs=0.1)


def test_tum_has_the_pose_in_map(bag, tmp_path):
    rows = np.loadtxt(written(bag, tmp_path / 'out.tum', *DATUM))
    assert rows[500:, 1:4] == pytest.approx(TRUTH[500:], abs=0.3)
    assert off(Rotation.from_quat(rows[:, 4:]).as_euler('xyz')[:, 2], RUN.t > 10.0) < 5.0


def test_mcap_has_what_the_localizer_would_send(bag, tmp_path):
    found = read_messages(written(bag, tmp_path / 'out.mcap', *DATUM))
    assert len(found['/tf'][0].transforms) == 1  # the heading is not known yet
    moving, placed = found['/tf'][-1].transforms
    assert (placed.header.frame_id, placed.child_frame_id) == ('map', 'odom')

    def xyz(one):
        return np.array([one.x, one.y, one.z])

    turn = placed.transform.rotation
    base = Rotation.from_quat([*xyz(turn), turn.w]).apply(xyz(moving.transform.translation))
    pose = found['/odometry/global'][-1]
    assert base + xyz(placed.transform.translation) == pytest.approx(xyz(pose.pose.pose.position))
    assert xyz(pose.pose.pose.position) == pytest.approx(TRUTH[-1], abs=0.3)
    assert found['/gps/filtered'][-1].latitude == pytest.approx(47.0, abs=3e-6)


def test_gpx_and_geojson_have_the_same_track_and_a_plot_is_drawn(bag, tmp_path):
    pytest.importorskip('matplotlib')
    gpx = ElementTree.parse(written(bag, tmp_path / 'out.gpx', '--plot', tmp_path / 'out.svg'))
    points = gpx.findall('.//{http://www.topografix.com/GPX/1/1}trkpt')
    (feature,) = json.loads(written(bag, tmp_path / 'out.geojson').read_text())['features']
    line = np.array(feature['geometry']['coordinates'])
    assert len(points) == pytest.approx(200, abs=5)
    assert [
        [float(x) for x in (p.get('lon'), p.get('lat'), p[0].text)] for p in points
    ] == line.tolist()
    assert [point[1].text for point in points] == feature['properties']['coordTimes']
    assert points[-1][1].text == '2023-11-14T22:14:00.003Z'
    assert line[-1] == pytest.approx((8.0, 47.0, 500.0), abs=0.3)
    assert all(words in (tmp_path / 'out.svg').read_text() for words in ('fixes', 'east (m)'))


def test_fixes_on_another_clock_are_used_and_named(tmp_path):
    rows, summary = estimate_table(outdoors(tmp_path, clock_ns=18 * 10**9), tmp_path, *DATUM)
    assert rows[500:, MAP] == pytest.approx(TRUTH[500:], abs=0.3)
    assert 'the stamps on /gps/fix are on another clock' in summary


def test_a_receiver_that_never_has_a_fix(tmp_path):
    bag = outdoors(tmp_path, change=lambda fix: (0.0, 0.0, 0.0))
    run = run_estimate(bag, '-o', tmp_path / 'out.tum', '--dead-reckoning', '--smooth')
    assert 'warning: /gps/fix never has a fix' in run.summary
    assert np.loadtxt(tmp_path / 'out.tum')[:, 1:4] == pytest.approx(RUN.position, abs=0.3)
    assert 'never had a fix' in run_estimate(bag, '-o', tmp_path / 'out.gpx').error
    assert not (tmp_path / 'out.gpx').exists()


@pytest.mark.parametrize(
    ('topics', 'options', 'words'),
    [
        ((), (), 'only a bag with a NavSatFix topic'),
        (('/front', '/rear'), (), 'choose with --fix-topic from /front'),
        (('/front',), ('--fix-topic', 'rear'), '--fix-topic rear is not among'),
        (('/front',), ('--datum', 100, 8, 0), 'datum must begin with degrees north'),
    ],
)
def test_a_track_that_cannot_be_made_is_refused(tmp_path, topics, options, words):
    run = run_estimate(outdoors(tmp_path, topics), '-o', tmp_path / 'out.geojson', *options)
    assert run.status != 0
    assert words in run.error


def test_a_real_husky_stays_with_its_fixes(data_dir, tmp_path):
    source = data_dir / 'bags/husky_ros1.bag'
    output = written(source, tmp_path / 'out.csv', '--dead-reckoning')
    table = np.genfromtxt(output, delimiter=',', names=True)
    with np.load(data_dir / 'aided/husky/test1.npz') as data:
        stamps, fix = data['fix_t'] - data['t'][0], data['fix']
    ours = [
        np.interp(stamps, table['t'] - table['t'][0], table[one])
        for one in ('latitude', 'longitude')
    ]
    apart = np.hypot(*((ours - fix.T[:2]) * [[111e3], [82e3]]))
    assert np.sqrt(np.nanmean(apart**2)) < 2.0
