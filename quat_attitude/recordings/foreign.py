"""Files that are given for recordings and cannot be read: what each is, and the way out."""

from __future__ import annotations

import re
from pathlib import Path

from quat_attitude.recordings.recording import RecordingError

_PROBE = 4096  # bytes
_AS_CSV = 'save its table as CSV'
_WIDE_TEXT = (b'\xff\xfe', b'\xfe\xff', b'\0\0\xfe\xff')  # may hold any byte after such a mark
_MAX_CONTROLS = 0.02  # share of control characters in other text
_FORMATS = {  # by a pattern for the file's start
    rb'\xa3\x95\x80|FMT, ?128,': "an ArduPilot log: convert it with pymavlink's "
    'mavlogdump.py --types IMU --format csv LOG > imu.csv',
    rb'ULog': "a PX4 ULog: export sensor_combined with pyulog's ulog2csv",
    rb'version https://git-lfs': 'a Git LFS pointer, not the data: fetch that with git lfs pull',
    rb'PK\x03\x04.*(\[Content_Types\]\.xml|xl/|docProps/|opendocument\.spreadsheet)'
    rb'|\xd0\xcf\x11\xe0': f'a spreadsheet: {_AS_CSV}',
    rb'PK\x03\x04.{26}[^/]{1,80}\.npy|\x93NUMPY': f'a NumPy file: {_AS_CSV}',
    rb'PK\x03\x04': 'a zip archive or a spreadsheet: unpack it and name the folder, or ' + _AS_CSV,
    rb'.{257}ustar|7z\xbc\xaf|Rar!\x1a': 'an archive: unpack it and name the folder',
    rb'MATLAB \d\.\d MAT-file': f'a MATLAB file: {_AS_CSV}',
    rb'\x89HDF\r\n': f'an HDF5 file: {_AS_CSV}',
    rb'PAR1[\0-\x1f]': f'a Parquet file: {_AS_CSV}',
    rb'\s*(?i:<!doctype html|<html)': 'a web page, and not the data: download the raw file',
}


def refuse_foreign(path: Path) -> bytes:
    """Raise a RecordingError for a known format that is not read; else return the file's start."""
    with path.open('rb') as file:
        head = file.read(_PROBE).removeprefix(b'\xef\xbb\xbf')
    for pattern, what in _FORMATS.items():
        if re.match(pattern, head, re.DOTALL):
            raise RecordingError(f'this is {what}')
    return head


def refuse_binary(path: Path) -> None:
    """Raise a RecordingError unless the file may be text."""
    head = refuse_foreign(path)
    controls = len(re.findall(rb'[\x01-\x08\x0e-\x19]', head)) > _MAX_CONTROLS * len(head)
    if (controls or head.startswith(b'\0\0')) and not head.startswith(_WIDE_TEXT):
        raise RecordingError('this is neither a text log nor a bag (MCAP, SQLite or ROS 1)')
