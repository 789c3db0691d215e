import pytest

from quat_attitude.estimation import batch


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    """Run even short batches compiled, where numba is installed. test_batch ties that to plain."""
    monkeypatch.setattr(batch, 'COMPILE_FROM', 0)
