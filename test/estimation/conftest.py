import fcntl

import pytest

from quat_attitude.estimation import batch, precompile

MAX_PLAIN = 5000  # samples that a test may ask of plain Python: about 0.1 s


@pytest.fixture(scope='session')
def can_compile():
    """One worker compiles the estimator, and the others wait to load it."""
    with open(__file__) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return precompile()


@pytest.fixture(autouse=True)
def compiled(can_compile, monkeypatch):
    """Run even short batches compiled, which test_batch ties to plain; or else skip long ones."""
    asked = []

    def plain_if_short(rows):
        asked.append(rows)
        if sum(asked) > MAX_PLAIN:
            pytest.skip(f'without numba, scenes of over {MAX_PLAIN} samples take too long')

    if not can_compile:
        monkeypatch.setattr(batch._accelerator, 'choose', plain_if_short)
