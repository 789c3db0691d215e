"""Targets that are missed stay in the suite, each with its figure."""

import pytest


def missed(figure, *case):
    """A case of a test that must fail, so that the figure is taken out once the target is met."""
    return pytest.param(
        *case, marks=pytest.mark.xfail(strict=True, raises=AssertionError, reason=figure)
    )
