"""Writer timings for Fast DDS, where the user has no profile of their own.

As it comes, Fast DDS wakes its timer thread for every message to a reliable reader, only to note
that the message may now be asked for again. That is a fifth of a node's CPU time at 1 kHz.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version

# Requests to resend a message younger than this (ns) are ignored, so one wake-up serves many.
_NACK_SUPPRESSION = 100_000_000
# An ignored request is repeated at the next heartbeat (ns apart), which by default takes 3 s.
_HEARTBEAT_PERIOD = 250_000_000

_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles>
  <data_writer profile_name="quat_attitude" is_default_profile="true">
    <times>
      <{0}><sec>0</sec><nanosec>{suppression}</nanosec></{0}>
      <{1}><sec>0</sec><nanosec>{heartbeat}</nanosec></{1}>
    </times>
  </data_writer>
</profiles>
"""
# Version 3, which came with rclpy 9 in Kilted, renamed the library and these two tags.
_TAGS = {
    'FASTRTPS': ('nackSupressionDuration', 'heartbeatPeriod'),
    'FASTDDS': ('nack_supression_duration', 'heartbeat_period'),
}
_KILTED_RCLPY = 9

PROFILE_VARIABLES = {name: f'{name}_DEFAULT_PROFILES_FILE' for name in _TAGS}


def library_name() -> str:
    """Return what this distribution's Fast DDS calls itself in its variables."""
    return 'FASTDDS' if int(version('rclpy').partition('.')[0]) >= _KILTED_RCLPY else 'FASTRTPS'


@contextmanager
def writer_timings() -> Iterator[None]:
    """Offer the timings to Fast DDS, which reads them as the process makes its first node."""
    with ExitStack() as stack:
        if not _user_has_profile():
            # The timings only save CPU: go on without a writable /tmp or rclpy's metadata.
            with suppress(OSError, ImportError):
                name = library_name()
                file = stack.enter_context(tempfile.NamedTemporaryFile('w', suffix='.xml'))
                timings = {'suppression': _NACK_SUPPRESSION, 'heartbeat': _HEARTBEAT_PERIOD}
                print(_PROFILE.format(*_TAGS[name], **timings), file=file, flush=True)
                os.environ[PROFILE_VARIABLES[name]] = file.name
                stack.callback(os.environ.pop, PROFILE_VARIABLES[name])
        yield


def _user_has_profile() -> bool:
    return any(
        variable in os.environ or os.path.exists(f'DEFAULT_{name}_PROFILES.xml')
        for name, variable in PROFILE_VARIABLES.items()
    )
