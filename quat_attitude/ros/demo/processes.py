"""Run nodes as child processes on a ROS graph of their own, as the demo and benchmarks do."""

import ctypes
import json
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from quat_attitude.ros.transport.dds_profile import PROFILE_VARIABLES, library_name

DOMAINS = range(1, 102)  # 0 is everyone's default; above 101 DDS's ports are ephemeral ones
STOP_TIMEOUT = 10.0  # s from SIGINT to SIGKILL: room for DDS to shut down on a loaded machine
DDS_PROFILE = Path(__file__).with_name('quick_discovery.xml')
PR_SET_PDEATHSIG = 1  # from linux/prctl.h
_NODES = 'quat_attitude.ros'
_FIRST_PORT, _SPARE_PORT = 7410, 7409  # in domain 0: its first participant's, and one of nobody's
_PORTS = 250  # to a domain

_claim = ExitStack()  # holds the spare port of this process's domain


def loopback_variables() -> dict[str, str]:
    """The environment variables that keep DDS on this host."""
    variables = {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'}
    if os.environ.get('ROS_DISTRO') == 'humble':  # later distributions warn about this one
        variables['ROS_LOCALHOST_ONLY'] = '1'
    return variables


def quick_discovery_variables() -> dict[str, str]:
    """Those that make a process quick to find. A node then goes without its own writer timings."""
    return {PROFILE_VARIABLES[library_name()]: str(DDS_PROFILE)}


def isolate(quick_discovery: bool = True) -> int:
    """Keep this process and its children on loopback, in an unused domain, and return that.

    Until the next call no other caller gets that domain, even while it has no nodes.
    """
    _claim.close()
    shuffled = random.SystemRandom().sample(DOMAINS, len(DOMAINS))
    domain = next(filter(_try_claim, shuffled), shuffled[0])
    os.environ.update(loopback_variables(), ROS_DOMAIN_ID=str(domain))
    for way_out in ('ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER', *PROFILE_VARIABLES.values()):
        os.environ.pop(way_out, None)
    if quick_discovery:
        os.environ.update(quick_discovery_variables())
    return domain


def _try_claim(domain: int) -> bool:
    """Claim a domain, unless this host has a participant in it or another process's claim."""
    claim, probe = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
    try:
        with probe:
            claim.bind(('127.0.0.1', _SPARE_PORT + _PORTS * domain))
            probe.bind(('127.0.0.1', _FIRST_PORT + _PORTS * domain))
    except OSError:
        claim.close()
        return False
    _claim.enter_context(claim)
    return True


def node_command(executable: str, *ros_arguments: str, **parameters: object) -> list[str]:
    """The command that runs one of this package's nodes in the present Python."""
    command = [sys.executable, '-m', f'{_NODES}.{executable}', '--ros-args', *ros_arguments]
    for name, value in parameters.items():  # ROS reads YAML here, of which JSON is a part
        command += ['-p', f'{name}:={json.dumps(value, ensure_ascii=False)}']
    return command


class ChildProcess(subprocess.Popen[bytes]):
    """A process whose output is kept, and which ends with its `with` block or with its parent."""

    def __init__(self, command: Sequence[str]) -> None:
        self._log = tempfile.NamedTemporaryFile(mode='ab')  # noqa: SIM115, closed by __exit__
        prctl = ctypes.CDLL(None).prctl if sys.platform == 'linux' else None
        super().__init__(
            command,
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            preexec_fn=(lambda: prctl(PR_SET_PDEATHSIG, signal.SIGTERM)) if prctl else None,
        )

    @property
    def output(self) -> str:
        """All that the process has printed so far."""
        return Path(self._log.name).read_text(errors='replace')

    def stop(self) -> int:
        """End the process as Ctrl-C would, by force if it must be, and return its exit code."""
        self.send_signal(signal.SIGINT)
        try:
            return self.wait(STOP_TIMEOUT)
        except subprocess.TimeoutExpired:
            self.kill()
            return self.wait()

    def __exit__(self, *exception: object) -> None:
        with self._log:
            self.stop()
