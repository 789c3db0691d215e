import os
import subprocess
import sys

import pytest

from quat_attitude.estimation import batch
from quat_attitude.estimation import compiled as policy

CALLS = """
import logging, sys, numpy as np, quat_attitude
logging.basicConfig(level=logging.INFO, stream=sys.stdout)
for rows in {}:
    quat_attitude.estimate(np.arange(rows) / 1000, np.zeros((rows, 3)))
    print('numba' in sys.modules)
"""


def uses_numba(calls, **environment):
    command = [sys.executable, '-c', CALLS.format(calls)]
    done = subprocess.run(
        command,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
        timeout=600,
    )
    return done.stdout.split()


def test_code_on_disk_is_loaded_once_earlier_calls_add_up():
    pytest.importorskip('numba')
    if not batch.code_is_kept():
        pytest.skip('the cache folder is not writable')
    assert uses_numba([policy.LOAD_FROM // 2 + 1] * 2) == ['False', 'True']  # and nothing compiles


def test_a_usual_recording_never_waits_for_the_compiler(tmp_path):
    assert uses_numba([24_000] * 2, NUMBA_CACHE_DIR=str(tmp_path)) == ['False', 'False']


def test_compiling_is_announced_once_and_then_used_for_any_batch(tmp_path):
    pytest.importorskip('numba')
    script = tmp_path / 'script.py'
    script.write_text(
        'import logging, sys\n'
        'from quat_attitude.estimation import AttitudeFilter, compiled\n'
        'logging.basicConfig(level=logging.INFO, stream=sys.stdout, format="%(message).9s")\n'
        'from numba import njit\n'
        'accelerator = compiled.Accelerator(njit(lambda state, rows: state.accepted + rows), 0)\n'
        'for rows in (compiled.COMPILE_FROM - 1, 100, 100, 1):\n'
        '    kernel = accelerator.choose(rows)\n'
        '    print(kernel and kernel(AttitudeFilter()._estimator, rows))\n'
    )
    environment = os.environ | {'NUMBA_CACHE_DIR': str(tmp_path)}
    output = subprocess.check_output(
        [sys.executable, script], env=environment, text=True, timeout=300
    )
    assert output.split() == ['None', 'Compiling', '100', '100', 'None']
