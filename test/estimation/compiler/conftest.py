import pytest


@pytest.fixture
def compiled():
    """These tests run no estimator, so need not wait for it."""
