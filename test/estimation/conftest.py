import pytest

from quat_attitude.estimation import batch


@pytest.fixture
def compiled(monkeypatch):
    """Run even short batches compiled, where numba is installed."""
    monkeypatch.setattr(batch, 'COMPILE_FROM', 0)
