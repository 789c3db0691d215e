import importlib.util
import logging
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

WORKERS_PER_CORE = 2.5  # as the tests of nodes mostly wait
MAX_WORKERS = 12  # each of which collects all tests and loads the compiled estimator

# The workers and their nodes fill the cores already, so numpy's idle threads would only spin.
os.environ.setdefault('OPENBLAS_NUM_THREADS', '1')
# colcon sets this, and each of hundreds of child processes would compile the package's source.
os.environ.pop('PYTHONDONTWRITEBYTECODE', None)

settings.register_profile(
    'seeded',
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile('seeded')
# Newer versions also draw the literals of whatever source is imported, so that a test's examples
# would change with its neighbours. There is no setting for that.
if providers := sys.modules.get('hypothesis.internal.conjecture.providers'):
    providers._get_local_constants = lambda: providers._local_constants

# Under colcon, pytest has imported `launch`, after which no new logger propagates to caplog.
logging.getLogger('quat_attitude').propagate = True


def pytest_xdist_auto_num_workers(config):
    """A single file runs in this process, where it starts sooner and can be debugged."""
    if len(config.args) == 1 and '.py' in config.args[0]:
        return 0
    per_core = WORKERS_PER_CORE if importlib.util.find_spec('rclpy') else 1
    return min(round(per_core * os.cpu_count()), MAX_WORKERS)


@pytest.fixture(scope='session')
def data_dir():
    folder = os.environ.get('QUAT_ATTITUDE_DATA')
    if not folder or not Path(folder).is_dir():
        pytest.skip('QUAT_ATTITUDE_DATA does not name a folder of real recordings')
    return Path(folder)
