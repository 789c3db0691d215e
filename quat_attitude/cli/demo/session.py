"""Start the demo's nodes, show what they publish until the simulator is done, and stop them."""

from __future__ import annotations

import re
import signal
import sys
import time
from contextlib import ExitStack

from quat_attitude.cli.demo.plan import Plan
from quat_attitude.cli.demo.report import live_header, live_row
from quat_attitude.cli.errors import CommandError
from quat_attitude.ros.demo.listener import DemoListener, Heard, listening
from quat_attitude.ros.demo.processes import ChildProcess, isolate

POLL_PERIOD = 0.02  # s; the listener's queues hold far more than that
ROW_PERIOD = 0.5  # s between the rows of the live table: slow enough to read
SILENCE = 20.0  # s without a result, after which none is coming, even on a loaded machine
# Warnings while the simulator waits for all, and of the faults that it gives the rover's receiver
EXPECTED = re.compile('No input on|No usable odometry on /attitude/odometry|gps/fix|has no fix')


class _Interruption:
    """Notes the first Ctrl-C, SIGTERM or SIGHUP, so that none breaks into the nodes' shutdown."""

    def __init__(self) -> None:
        self.happened = False
        self._handle_with(self._note)

    def _note(self, *_: object) -> None:
        self.happened = True
        self._handle_with(signal.SIG_IGN)

    @staticmethod
    def _handle_with(handler: signal._HANDLER) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, handler)
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
            signal.signal(signal.SIGHUP, handler)


def run_session(plan: Plan) -> list[Heard]:
    """Return what was heard, which is empty only after an early Ctrl-C."""
    interruption = _Interruption()
    domain = isolate()
    with ExitStack() as stack:
        nodes = {
            name: stack.enter_context(ChildProcess(one)) for name, one in plan.commands.items()
        }
        started = ', '.join(f'{name} (pid {node.pid})' for name, node in nodes.items())
        print(f'{plan.title}, in ROS domain {domain} on this host\nStarted {started}', flush=True)
        listener = stack.enter_context(listening(plan.travels))
        _follow(listener, nodes, plan, interruption)
        logs = [line for node in nodes.values() for line in node.output.splitlines()]
    print(f'\nHeard {len(listener.heard)} results for {listener.sent} samples.')
    for line in logs:
        if line.startswith(('[WARN]', '[ERROR]')) and not EXPECTED.search(line):
            print(line, file=sys.stderr)
    return listener.results()


def _follow(
    listener: DemoListener, nodes: dict[str, ChildProcess], plan: Plan, interruption: _Interruption
) -> None:
    shown, shown_at = 0, time.monotonic()
    while True:
        time.sleep(POLL_PERIOD)
        ended = {name: node for name, node in nodes.items() if node.poll() is not None}
        listener.poll()
        if interruption.happened:  # a terminal's Ctrl-C reaches the nodes too
            return
        heard, waited = listener.heard, time.monotonic() - shown_at
        if len(heard) > shown and (waited >= ROW_PERIOD or ended):
            if not shown:
                print(f'\n{live_header(heard[-1], plan)}')
            print(live_row(heard[-1], plan), flush=True)
            shown, shown_at = len(heard), time.monotonic()
        elif waited > SILENCE:
            raise _failure(f'nothing arrived for {SILENCE:g} s; is UDP on loopback blocked?', nodes)
        for name, node in ended.items():
            if node.returncode or name != 'imu_sim_node':
                raise _failure(f'{name} ended early, with code {node.returncode}', {name: node})
        if ended and not heard:
            raise _failure('nothing arrived from the attitude node', nodes)
        if ended:
            return


def _failure(what: str, nodes: dict[str, ChildProcess]) -> CommandError:
    logs = [f'{name}: {line}' for name, node in nodes.items() for line in node.output.splitlines()]
    return CommandError('\n'.join([what, *logs]))
