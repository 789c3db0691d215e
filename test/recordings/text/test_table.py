"""However a file was saved, it reads as the clean one; what is damaged is reported."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.logs import (
    ACC,
    COUNT,
    ELAPSED_NS,
    GYR,
    MAG,
    assert_motion,
    clean_lines,
    read,
    rows,
    text,
    write,
)

from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text import lines as text_lines
from quat_attitude.recordings.text.header import MAX_COLUMNS, MAX_PREAMBLE

HEADER, *BODY = clean_lines()
CLEAN = text(clean_lines())
EUROPEAN = CLEAN.replace(',', ';').replace('.', ',')


def quoted(content, separator):
    return re.sub(f'[^{separator}\n]+', r'"\g<0>"', content)


FORMS = {
    'semicolons': CLEAN.replace(',', ';'),
    'tabs': CLEAN.replace(',', '\t'),
    'bars': CLEAN.replace(',', ' | '),
    'spaces': CLEAN.replace(',', ' '),
    'aligned': text([''.join(f'{c:>14}' for c in line.split(',')) for line in clean_lines()]),
    'padded': CLEAN.replace(',', ' , '),
    'quoted': quoted(CLEAN, ','),
    'decimal commas': EUROPEAN,
    'decimal commas and tabs': EUROPEAN.replace(';', '\t'),
    'decimal commas and spaces': EUROPEAN.replace(';', ' '),
    'quoted decimal commas': quoted(EUROPEAN, ';').replace(';', ','),
    'typographic minus': CLEAN.replace('-', '\N{MINUS SIGN}'),
    'full-width digits': CLEAN.replace('1.', '\uff11\uff0e'),
    'upper case': CLEAN.upper(),
    'CRLF': CLEAN.replace('\n', '\r\n'),
    'CR': CLEAN.replace('\n', '\r'),
    'blank rows': '\n' + CLEAN.replace('\n', '\n\n,,,,,,\n'),
    'no last line end': CLEAN[:-1],
    'trailing separators': CLEAN.replace('\n', ',\n'),
    'titles': 'Run 7, gyro test\ncalibration,0.1,0.2,0.3\n\n' + CLEAN,
    'comments': text(['# gx,gy,gz', HEADER, '# gx, gy, gz', *BODY[:9], f'#{BODY[0]}', *BODY[9:]]),
    'commented header': text([f'# columns: {HEADER}', *(b.replace(',', ' ') for b in BODY)]),
    'units row': text([HEADER, 'ms,°/s,°/s,°/s,,,', *rows(ELAPSED_NS / 1e6, np.degrees(GYR), ACC)]),
    'Markdown fence': f'```csv\n{CLEAN}```\n',
    'index column': text([f',{HEADER}', *rows(np.arange(COUNT), BODY)]),
}


@pytest.mark.parametrize('form', FORMS)
def test_form_of_the_file_changes_nothing(tmp_path, form):
    recording, samples = read(write(tmp_path, FORMS[form]))
    assert_motion(samples)
    assert recording.warnings == []


@pytest.mark.parametrize(
    'encoding',
    ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-le', 'utf-16-be', 'utf-32', 'cp1252', 'cp850'],
)
def test_encoding_changes_nothing(tmp_path, encoding):
    header = 't (µs),gx (°/s),gy (°/s),gz (°/s),ax (m/s²),ay (m/s²),az (m/s²),mx µT,my µT,mz µT'
    lines = ['Gerät 1', header, *rows(ELAPSED_NS // 1000, np.degrees(GYR), ACC, MAG)]
    _, samples = read(write(tmp_path, text(lines).encode(encoding)))
    assert_motion(samples)
    np.testing.assert_allclose(samples.mag, MAG * 1e-6)


@pytest.mark.parametrize('grouping', ['.', ' ', "'"])
def test_thousands_are_not_taken_for_decimals(tmp_path, grouping):
    times = [f'{900 + t:,}'.replace(',', grouping) for t in ELAPSED_NS // 10**6]
    readings = [row.replace('.', ',') for row in rows(GYR, ACC, separator=';')]
    lines = [HEADER.replace(',', ';'), *rows(times, readings, separator=';')]
    assert_motion(read(write(tmp_path, lines))[1], 900_000_000)


def test_blocks_join_without_a_seam(tmp_path, monkeypatch):
    monkeypatch.setattr(text_lines, '_BLOCK', 1001)
    _, samples = read(write(tmp_path, CLEAN.replace('\n', '\r\n')))
    assert_motion(samples)
    np.testing.assert_array_equal(samples.position, np.arange(COUNT) + 2)


@pytest.mark.parametrize(
    'damage',
    [
        lambda row: row.replace(',', '', 1),
        lambda row: row + ',' + row,
        lambda row: row.replace(',', ',x', 2),
        lambda row: row[row.index(',') :],
        lambda row: row[:-3] + '\0' * 50,
        lambda row: 'I2C error',
        lambda row: '#DIV/0!' + row[row.index(',') :],
        lambda row: HEADER,
    ],
)
@pytest.mark.parametrize('first', [0, 7])
def test_unreadable_rows_are_counted_with_the_first_line(tmp_path, damage, first):
    if first == 0 and damage(BODY[0]) == HEADER:
        first = 1  # a header right under the header is the header
    body = [damage(row) if index in (first, 30) else row for index, row in enumerate(BODY)]
    recording, samples = read(write(tmp_path, [HEADER, *body]))
    assert_motion(samples, keep=~np.isin(np.arange(COUNT), (first, 30)))
    (warning,) = recording.warnings
    assert warning.startswith(f'unreadable rows left out: 2 (first at line {first + 2}): ')
    assert body[first][:5] in warning


def test_sensor_that_lacks_an_axis_is_listed_as_not_used(tmp_path):
    recording, samples = read(write(tmp_path, [HEADER + ',mx,my', *rows(BODY, MAG[:, :2])]))
    assert samples.mag is None
    assert "columns not used: 'mx', 'my'" in recording.notes


def test_other_topics_may_fill_the_first_thousands_of_rows(tmp_path):
    lines = [HEADER + ',volts', *['0,,,,,,,12.1'] * 2 * MAX_PREAMBLE, *rows(BODY, '')]
    assert_motion(read(write(tmp_path, lines))[1])


def test_rows_may_leave_off_a_slow_magnetometer(tmp_path):
    full = rows(BODY, MAG)
    body = [full[row] if row % 5 == 4 else BODY[row] for row in range(COUNT)]
    recording, samples = read(write(tmp_path, [HEADER + ',mx,my,mz', *body]))
    assert_motion(samples)
    assert np.isfinite(samples.mag).all(axis=1).sum() == COUNT // 5
    assert recording.warnings == []


@pytest.mark.parametrize('cut', range(5, len(BODY[-1]), 6))
@pytest.mark.parametrize('padding', ['', '\0' * 3 * text_lines.MAX_LINE], ids=['bare', 'zeros'])
def test_cut_off_file_gives_its_whole_rows(tmp_path, cut, padding):
    recording, samples = read(write(tmp_path, CLEAN[:-cut] + padding))
    assert_motion(samples, keep=slice(-1))
    assert recording.warnings == [f'the file is cut off in line {COUNT + 1}, which is left out']


@pytest.mark.parametrize(
    ('content', 'message'),
    [
        ('', 'empty'),
        (HEADER, 'no row of numbers'),
        (BODY, 'no header.*--columns'),
        (['a,b,c,d,e,f,h', *BODY], "no gyro among the columns 'a', 'b'.*--columns"),
        (EUROPEAN.replace(';', ','), 'has 7 columns and the rows'),
        ([HEADER, *BODY, 't,ax,ay,az,gx,gy,gz', *BODY], 'line 62 is another header'),
        ('x' * (text_lines.MAX_LINE + 1) + '\n' + CLEAN, 'line 1 is over the limit'),
        (CLEAN + '1' * (text_lines.MAX_LINE + 1), 'line 62 is over the limit'),
        ('# title\n' * (MAX_PREAMBLE + 1) + CLEAN, 'limit for a header'),
        (('x' * 500_000 + '\n') * 8 + CLEAN, 'limit for a header'),
        ('a,' * MAX_COLUMNS + CLEAN, 'line 1 is over the limit of 20000 columns'),
        ('a(' * 500_000, 'no row of numbers'),
        (b'PK\x03\x04', 'zip archive.*name the folder'),
        (b'PK\x03\x04' + bytes(26) + b'[Content_Types].xml', 'is a spreadsheet: .*CSV'),
        (b'\xd0\xcf\x11\xe0\xa1\xb1', 'is a spreadsheet: .*CSV'),
        (b'\xa3\x95\x80\x80YFMT\0BBnNZ', 'ArduPilot log.*mavlogdump'),
        ('FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns', 'ArduPilot log'),
        ('version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9', 'git lfs pull'),
        ('\n<!DOCTYPE html>', 'web page'),
        (bytes(range(256)), 'neither a text log nor a bag'),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusal_names_the_cause(tmp_path, content, message):
    with pytest.raises(RecordingError, match=f'log.csv: .*{message}'):
        read(write(tmp_path, content))


@pytest.mark.parametrize(
    ('header', 'columns'),
    [
        ([], 'ax,ay,az,-,t[ms],gx,gy,gz'),
        (['A,B,C,D,E,F,G,H'], 'ax,ay,az,,t,gx,gy,gz'),
        (['gx,gy,gz,D,t,ax,ay,az'], 'ax,ay,az,_,t,gx,gy,gz'),
        (['A,B,C,D,Uhr (ms),P,Q,R'], 't=uhr,gx=P,gy=Q,gz=R,ax=1,ay=2,az=3'),
    ],
)
def test_columns_option(tmp_path, header, columns):
    path = write(tmp_path, [*header, *rows(ACC, 25.0, ELAPSED_NS // 10**6, GYR)])
    assert_motion(read(path, columns=columns)[1])


@pytest.mark.parametrize(
    ('header', 'columns'),
    [
        ('t,gx,gy,gz,P,Q,R', 'ax=5,ay=6,az=7'),
        ('A,B,C,D,ax,ay,az', 't,gx,gy,gz'),
        ('t,A,gy,gz,ax,ay,az', 'gx=A'),
        ('t,gy,gx,gz,ax,ay,az', 'gx=gy,gy=gx'),
        ('t,A,B,C,ax,ay,az', '-,gx,gy,gz'),
        ('t,Acc X,Acc Y,Acc Z,Gyro X,Gyro Y,Gyro Z', 'gx=2,gy=3,gz=4,ax=5,ay=6,az=7'),
    ],
)
def test_columns_option_leaves_the_rest_to_the_header(tmp_path, header, columns):
    recording, samples = read(write(tmp_path, [header, *BODY]), columns=columns)
    assert_motion(samples)
    assert recording.warnings == []


def test_columns_option_says_what_it_skips_and_what_means_nothing(tmp_path):
    path = write(tmp_path, CLEAN)
    recording, samples = read(path, columns='t,gx,gy,gz,-,-,-')
    assert (samples.acc, recording.warnings) == (None, ["--columns skips 'ax', 'ay', 'az'"])
    assert "columns not used: 'foo'" in read(path, columns='foo=5')[0].warnings


@pytest.mark.parametrize(
    ('columns', 'message'),
    [
        ('t,gx,gy,gz,a,b,c,d', 'names 8 columns'),
        ('t=9', "'9' is not"),
        ('t,gx,gy', "lacks 'gz'"),
        ('t=1,gx', 'needs its column'),
        ('gx=1,gy=1', 'both gx and gy'),
    ],
)
def test_bad_columns_option(tmp_path, columns, message):
    with pytest.raises(RecordingError, match=message):
        read(write(tmp_path, BODY), columns=columns)


@given(edits=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 9), st.binary(max_size=4))))
def test_any_damage_is_read_or_refused(tmp_path_factory, edits):
    content = CLEAN[:400].encode()
    for start, length, insert in edits:
        content = content[:start] + insert + content[start + length :]
    path = write(tmp_path_factory.getbasetemp(), content)
    try:
        _, samples = read(path)
    except RecordingError as error:
        assert str(error).startswith(str(path))
    else:
        assert samples.gyr.shape == (len(samples.stamp_ns), 3)
