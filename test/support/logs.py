"""One short motion, and text logs of it."""

import numpy as np

from quat_attitude.recordings.opening import open_recording
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Chunk

G = 9.80665
COUNT = 60
STEP_NS = 10_000_000
EPOCH_NS = 1_700_000_000_123_456_789  # 2023-11-14 22:13:20.123456789 UTC

ELAPSED_NS = np.arange(COUNT) * STEP_NS
_PHASE = np.arange(COUNT)[:, None] * [0.11, 0.07, 0.05] + [1.0, 2.0, 4.0]
GYR = np.round(1.5 * np.sin(_PHASE), 6)
ACC = np.round([0.5, -0.8, 9.7] + 0.2 * np.cos(_PHASE), 6)
MAG = np.round(np.cos(_PHASE) + np.array([5.0, 20.0, -40.0]), 6)  # uT
WXYZ = np.tile([0.8, 0.0, 0.36, 0.48], (COUNT, 1))


def rows(*columns, separator=','):
    """Lines of cells. A column is a constant, a sequence, or an array of several."""
    cells = []
    for column in columns:
        array = np.asarray([column] * COUNT if np.ndim(column) == 0 else column)
        cells += array.reshape(len(array), -1).T.tolist()
    return [separator.join(map(str, row)) for row in zip(*cells, strict=True)]


def seconds(stamp_ns):
    return [f'{stamp // 10**9}.{stamp % 10**9:09d}' for stamp in stamp_ns.tolist()]


def clean_lines():
    return ['t,gx,gy,gz,ax,ay,az', *rows(ELAPSED_NS / 1e9, GYR, ACC)]


def text(lines):
    return '\n'.join(lines) + '\n'


def write(folder, content, name='log.csv'):
    """Write lines, text or bytes."""
    content = text(content) if isinstance(content, list) else content
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, **options):
    """The recording, and all its chunks as one."""
    recording = open_recording(path, ReadOptions(**options))
    parts = zip(*recording.chunks(), strict=True)
    return recording, Chunk(*(None if part[0] is None else np.concatenate(part) for part in parts))


def assert_motion(samples, start_ns=0, keep=slice(None)):
    """The samples are GYR and ACC, at exactly the right nanoseconds."""
    np.testing.assert_array_equal(samples.stamp_ns, start_ns + ELAPSED_NS[keep])
    np.testing.assert_allclose(samples.gyr, GYR[keep], rtol=1e-12)
    np.testing.assert_allclose(samples.acc, ACC[keep], rtol=1e-12)
