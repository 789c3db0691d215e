"""Compile the estimator now, so that no later recording waits for it."""

from __future__ import annotations

import argparse

from quat_attitude.cli.errors import CommandError
from quat_attitude.cli.terminal import library_notes, quiet_exit_on_signals, say
from quat_attitude.estimation.batch import code_is_kept, precompile
from quat_attitude.extras import require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none."""


def run(args: argparse.Namespace) -> int:
    """Compile, or find that it has been done."""
    with quiet_exit_on_signals(), library_notes():
        require('numba', 'fast')
        if not precompile():
            raise CommandError('this numba cannot compile the estimator; upgrade it')
        if not code_is_kept():
            raise CommandError('the compiled code could not be kept, so later runs gain nothing')
    say('The estimator is compiled.')
    return 0
