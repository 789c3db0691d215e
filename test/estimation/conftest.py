import pytest

from quat_attitude.estimation import precompile


@pytest.fixture(autouse=True)
def compiled():
    """Run even short batches compiled, where numba is installed. test_batch ties that to plain."""
    precompile()
