import subprocess
import sys

import numpy as np
import pytest
from support.once import simulate
from support.scenes import noticed

from quat_attitude import AttitudeFilter, estimate
from quat_attitude.estimation import batch

FIELDS = ('wxyz', 'bias', 'variance')


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    """Leave batches plain until a test asks, unlike the fixture that this one overrides."""
    monkeypatch.setattr(batch._accelerator, 'choose', lambda rows: None)


def eventful(motion):
    """A run with a fault of each kind."""
    scene = simulate(
        60.0, motion=motion, mag_rate=30.0, stamp_jitter=0.2, gyro_bias=(0.02, -0.01, 0.03)
    )
    t, gyr, acc, mag = scene.t, scene.gyr, scene.acc, scene.mag
    t[300] = t[299]
    t[400] += 50.0
    t[500:] -= 30.0
    t[5000:] += 7.0
    gyr[700] = np.nan
    gyr[5500:5510, 0] = 4.0
    acc[800:900] = 0.0
    mag[2000:] += 2e-5
    return t, gyr, acc, mag


def test_estimate_equals_update_in_a_loop():
    data, attitude = eventful('tumble'), AttitudeFilter()
    rows = [
        (attitude.update(*sample).wxyz, attitude.bias, attitude.variance)
        for sample in zip(*data, strict=True)
    ]
    result = estimate(*data)
    for name, column in zip(FIELDS, zip(*rows, strict=True), strict=True):
        assert np.array_equal(getattr(result, name), column)
    assert result.status == attitude.status
    assert {'restart', 'gap', 'bad_rate', 'bad_acc', 'saturation'} <= set(noticed(result))


@pytest.mark.parametrize('sampling', ['average', 'instant'])
@pytest.mark.parametrize('motion', ['static', 'tumble', 'drive'])
def test_compiled_and_plain_agree_even_in_chunks(monkeypatch, motion, sampling):
    pytest.importorskip('numba')
    data, settings = eventful(motion), {'gyro_sampling': sampling, 'latency': 0.003}
    plain = estimate(*data, **settings)
    monkeypatch.undo()
    assert batch.precompile()
    attitude = AttitudeFilter(**settings)
    parts = [
        attitude.update_batch(*(column[rows] for column in data))
        for rows in (slice(0, 1234), slice(1234, 1240), slice(1240, None))
    ]
    for name in FIELDS:
        joined = np.concatenate([getattr(part, name) for part in parts])
        assert abs(joined - getattr(plain, name)).max() < 1e-9
    assert attitude.status.counts == plain.status.counts


def python(code):
    return subprocess.run(
        [sys.executable, '-c', code], capture_output=True, text=True, check=True, timeout=120
    ).stdout


def test_a_long_batch_is_right_without_numba():
    output = python(
        "import sys; sys.modules['numba'] = None\n"
        'import numpy as np, quat_attitude\n'
        'gyr = np.tile([0, 0, 0.01], (60_001, 1))\n'
        'print(quat_attitude.estimate(np.arange(60_001) / 1000, gyr).wxyz[-1, 3])'
    )
    assert float(output) == pytest.approx(np.sin(0.3), abs=1e-12)


def test_streaming_imports_neither_a_compiler_nor_ros():
    output = python(
        'import sys, quat_attitude\n'
        'quat_attitude.AttitudeFilter().update(0, (0, 0, 0), (0, 0, 9.8), (0, 1, -1))\n'
        "print({'numba', 'rclpy', 'scipy'} & set(sys.modules))"
    )
    assert output.strip() == 'set()'


def test_lists_integers_and_strided_arrays_are_taken_and_left_unchanged():
    table = np.column_stack([np.arange(5), np.ones((5, 3), dtype=int)])
    before = table.copy()
    from_lists = estimate(table[:, 0].tolist(), table[:, 1:].tolist())
    assert np.array_equal(estimate(table[:, 0], table[:, 1:]).wxyz, from_lists.wxyz)
    assert np.array_equal(table, before)
    assert from_lists.accepted.all()


def test_no_samples_give_no_rows():
    assert estimate([], []).wxyz.shape == (0, 4)


@pytest.mark.parametrize(
    ('changes', 'message'),
    [
        ({'t': np.zeros((4, 1))}, r't must have shape \(N,\), got \(4, 1\)'),
        ({'gyr': np.zeros((3, 4))}, r'gyr must have shape \(4, 3\) to match t, got \(3, 4\)'),
        ({'mag': np.zeros((2, 3))}, r'mag must have shape \(4, 3\)'),
        ({'acc': [['a'] * 3] * 4}, 'acc'),
        ({'max_gaps': 1.0}, 'did you mean max_gap'),
        ({'latency': -1.0}, 'latency must be'),
    ],
)
def test_bad_arguments_are_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=message):
        estimate(**{'t': np.arange(4.0), 'gyr': np.zeros((4, 3))} | changes)
