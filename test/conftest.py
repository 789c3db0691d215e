import logging
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    'seeded',
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile('seeded')

# Under colcon, pytest has imported `launch`, after which no new logger propagates to caplog.
logging.getLogger('quat_attitude').propagate = True


@pytest.fixture(scope='session')
def data_dir():
    folder = os.environ.get('QUAT_ATTITUDE_DATA')
    if not folder or not Path(folder).is_dir():
        pytest.skip('QUAT_ATTITUDE_DATA does not name a folder of real recordings')
    return Path(folder)
