import numpy as np
import pytest
from support.logs import (
    ACC,
    COUNT,
    ELAPSED_NS,
    EPOCH_NS,
    GYR,
    assert_motion,
    read,
    rows,
    seconds,
    write,
)

from quat_attitude.recordings.recording import RecordingError

EPOCH_S = EPOCH_NS // 10**9
MILLISECONDS = (ELAPSED_NS // 10**6).tolist()
INDEX = np.arange(COUNT)


def log(folder, name, times):
    return write(folder, [f'{name};gx;gy;gz;ax;ay;az', *rows(times, GYR, ACC, separator=';')])


@pytest.mark.parametrize('start_ns', [0, 5 * 10**9, 1500 * 10**9, EPOCH_S * 10**9])
@pytest.mark.parametrize('unit_ns', [10**6, 10**3, 1])
def test_unit_is_told_from_the_values(tmp_path, start_ns, unit_ns):
    recording, samples = read(log(tmp_path, 'timestamp', (start_ns + ELAPSED_NS) // unit_ns))
    assert_motion(samples, start_ns)
    assert 'judging by its values' in recording.notes[0]


def test_bursts_do_not_pass_for_a_coarser_unit(tmp_path):
    microseconds = INDEX // 4 * 40_000 + INDEX % 4 * 30
    _, samples = read(log(tmp_path, 'time', microseconds))
    np.testing.assert_array_equal(samples.stamp_ns, microseconds * 1000)


@pytest.mark.parametrize('name', ['T', 'T (C)', 't_degC'])
def test_temperature_is_not_the_time(tmp_path, name):
    times = rows(25 + INDEX / 1000, ELAPSED_NS / 1e9, separator=';')
    assert_motion(read(log(tmp_path, f'{name};Time', times))[1])


def test_decimal_seconds_keep_every_nanosecond(tmp_path):
    assert_motion(read(log(tmp_path, 't', seconds(EPOCH_NS + ELAPSED_NS)))[1], EPOCH_NS)


@pytest.mark.parametrize(
    ('name', 'unit_ns'),
    [('Time (ms)', 10**6), ('t_us', 10**3), ('TimeUS', 10**3), ('millis', 10**6), ('time[ns]', 1)],
)
def test_named_unit_is_believed(tmp_path, name, unit_ns):
    _, samples = read(log(tmp_path, name, INDEX))
    np.testing.assert_array_equal(samples.stamp_ns, INDEX * unit_ns)


@pytest.mark.parametrize('step', [1, 100, 0.5, 1e-7])
def test_step_that_fits_two_units_or_none_is_refused(tmp_path, step):
    path = log(tmp_path, 'time', INDEX * step)
    with pytest.raises(RecordingError, match='--time-unit'):
        read(path)
    assert read(path, time_unit='s')[1].stamp_ns[1] == round(step * 1e9)


@pytest.mark.parametrize(
    'form',
    [
        '2023-11-14T22:13:20.{:03}Z',
        '2023-11-14 22:13:20.{:03}000',
        '2023-11-14 22:13:20:{:03}',
        '2023/11/14 10:13:20.{:03} PM',
        '2023-11-15T00:13:20.{:03}+02:00',
        '2023-11-14 17:13:20.{:03} -0500',
        '14.11.2023 22:13:20,{:03}',
        '14/11/2023 22:13:20.{:03}',
        '11/14/2023 22:13:20.{:03}',
        '14-Nov-2023 22:13:20.{:03}',
        'Nov 14, 2023 22:13:20.{:03}',
        'Tuesday, November 14, 2023 at 22:13:20.{:03} PM',
        '2023_11_14_23:13:20.{:03} GMT+01',
    ],
)
def test_dates(tmp_path, form):
    path = log(tmp_path, 'Date', [form.format(ms) for ms in MILLISECONDS])
    assert_motion(read(path)[1], EPOCH_S * 10**9)


@pytest.mark.parametrize(
    ('before', 'after'),
    [
        ('2023-11-30', '2023-12-01'),
        ('30/11/2023', '01/12/2023'),
        ('11/30/2023', '12/01/2023'),
        ('30.11.2023', '1.12.2023'),
    ],
)
def test_a_date_keeps_its_order_and_its_nanoseconds_into_the_next_month(tmp_path, before, after):
    start_ns = 1_701_388_799_600_000_001  # 0.4 s before December 2023
    times = [
        f'{before} 23:59:59.{ns % 10**9:09}' if index < 40 else f'{after} 0:00:00.{ns % 10**9:09}'
        for index, ns in enumerate((start_ns + ELAPSED_NS).tolist())
    ]
    assert_motion(read(log(tmp_path, 'Date', times))[1], start_ns)


@pytest.mark.parametrize(
    ('before', 'after', 'start_s'),
    [
        ('23:59:59', '00:00:00', 86_399),
        ('01/02/2024 23:59:59', '02/02/2024 00:00:00', 86_399),
        ('59:59', '00:00', 3599),
    ],
)
def test_time_of_day_runs_on_past_its_end(tmp_path, before, after, start_s):
    times = [f'{before if ms < 300 else after}.{(ms + 700) % 1000:03}' for ms in MILLISECONDS]
    assert_motion(read(log(tmp_path, 'time', times))[1], start_s * 10**9 + 700_000_000)


@pytest.mark.parametrize(
    ('name', 'times', 'cause'),
    [
        ('sample', INDEX, 'counts samples'),
        ('temperature', 25.0, 'no column tells the time'),
        ('T (°C)', 25 + INDEX / 100, 'no column tells the time'),
        ('time (h)', INDEX / 360_000, 'no unit that is known'),
        ('time_min', INDEX / 6000, 'no unit that is known'),
        ('dt', 0.01, 'no column tells the time'),
        ('time', INDEX // 20, 'do not advance'),
        ('time', 0, 'are zero'),
        ('time', '10 ms', 'not a time'),
    ],
)
def test_rate_is_asked_for_where_there_is_no_time(tmp_path, name, times, cause):
    path = log(tmp_path, name, times)
    with pytest.raises(RecordingError, match=f'{cause}.*--rate'):
        read(path)
    assert_motion(read(path, rate=100)[1])


@pytest.mark.parametrize(
    ('form', 'start_s', 'tick_ns'),
    [
        ('2025-3-13 12:40:{}.{}', 1_741_869_600, 10**6),
        ('12:40:{}.{}', 45_600, 10**6),
        ('{}.{}', 0, 10**6),
        ('170000000{}.{}', 1_700_000_000, 1),
    ],
)
def test_fraction_without_leading_zeros(tmp_path, form, start_s, tick_ns):
    elapsed = 7 * 10**6 + 38 * 10**6 * INDEX
    times = [form.format(ns // 10**9, ns % 10**9 // tick_ns) for ns in elapsed.tolist()]
    recording, samples = read(log(tmp_path, 'time', times))
    np.testing.assert_array_equal(samples.stamp_ns, start_s * 10**9 + elapsed)
    assert 'lacks leading zeros' in recording.notes[0]


def test_fraction_without_trailing_zeros_stays_a_decimal(tmp_path):
    times = [f'12:40:{t}' for t in (0.1, 0.15, 0.2, 0.25, 0.225, 0.3, 0.35)]
    path = write(tmp_path, ['time,gx,gy,gz', *rows(times, GYR[:7])])
    assert read(path)[1].stamp_ns[2] % 10**9 == 200_000_000
