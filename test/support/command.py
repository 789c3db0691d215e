"""`quat-attitude estimate`, run in the test's own process."""

import io
import re
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import numpy as np

from quat_attitude.cli.main import main


class Run(NamedTuple):
    status: int
    summary: str
    error: str


def run_estimate(*arguments):
    with redirect_stdout(io.StringIO()) as summary, redirect_stderr(io.StringIO()) as error:
        status = main(['estimate', *map(str, arguments)])
    return Run(status, summary.getvalue(), error.getvalue())


def estimate_table(source, folder, *options):
    """The CSV's rows, and the summary, of a run that must succeed."""
    output = folder / 'attitude.csv'
    run = run_estimate(source, '-o', output, *options)
    assert run.status == 0, run.error
    # Only the last three cells, a place that is not yet known, may be empty.
    lines = [
        re.sub(',{1,3}$', lambda end: ',nan' * len(end[0]), line)
        for line in output.read_text().splitlines()
    ]
    return np.loadtxt(lines, delimiter=',', skiprows=1, ndmin=2), run.summary
