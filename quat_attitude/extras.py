"""Optional dependencies."""

from __future__ import annotations

import importlib


class MissingExtraError(ImportError):
    """A module is missing that one of the package's extras installs."""


def require(module: str, extra: str) -> None:
    """Import `module`, or say in one line which extra brings it."""
    try:
        importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'this needs the [{extra}] extra ({error}): '
            f'run pip install ".[{extra}]" in the quat_attitude checkout'
        ) from error
