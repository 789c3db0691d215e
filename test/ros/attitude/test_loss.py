import numpy as np
import pytest
from support.messages import EPOCH_NS

from quat_attitude.ros.attitude.loss import missing_samples

pytestmark = pytest.mark.rclpy

COUNT = 400


def stamps(seconds):
    return EPOCH_NS + np.rint(1e9 * seconds).astype(np.int64)


@pytest.mark.parametrize('rate', [10.0, 200.0, 5000.0])
@pytest.mark.parametrize('share', [0.1, 0.28, 0.55])
@pytest.mark.parametrize('jitter', [0.0, 0.05])
def test_lost_samples_are_counted(rate, share, jitter):
    random = np.random.default_rng(0)
    kept = np.flatnonzero(random.random(COUNT) > share)
    seconds = (kept + jitter * random.normal(size=len(kept))) / rate
    lost = kept[-1] - kept[0] + 1 - len(kept)
    assert missing_samples(stamps(seconds)) == pytest.approx(lost, rel=0.05)


def test_a_lost_burst_is_counted():
    assert missing_samples(stamps(np.delete(np.arange(COUNT), slice(100, 200)) / 400.0)) == 100


def healthy():
    index, random = np.arange(COUNT), np.random.default_rng(0)
    yield 'even', index / 100.0
    for jitter in (0.1, 0.2, 0.3, 0.5):
        yield f'jitter {jitter}', (index + jitter * random.normal(size=COUNT)) / 100.0
        yield f'delays {jitter}', (index + random.exponential(jitter, COUNT)) / 100.0
    for burst in (2, 4, 10):
        for spacing in (1e-5, 1e-3):
            yield (
                f'bursts {burst} {spacing}',
                index // burst * burst / 100 + index % burst * spacing,
            )
    for rate in (300.0, 400.0, 600.0, 800.0):
        yield f'milliseconds at {rate}', np.floor(index * 1000.0 / rate) / 1000.0
    yield 'a hiccup', (index + 30 * (index > 200)) / 100.0
    yield 'a new rate', np.cumsum(np.where(index < 200, 0.005, 0.01))
    yield 'a jump', index / 100.0 + 3600.0 * (index > 200)
    yield 'strays', index / 100.0 + 3600.0 * np.isin(index, (50, 90, 210, 250, 330))
    yield 'out of order', (index ^ 1) / 100.0
    yield 'repeated', index // 2 / 100.0
    yield 'frozen', 0.0 * index


@pytest.mark.parametrize('seconds', [pytest.param(one, id=name) for name, one in healthy()])
def test_uneven_stamps_are_no_loss(seconds):
    assert missing_samples(stamps(seconds)) == 0
