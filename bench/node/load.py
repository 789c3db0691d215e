"""The Python end of generator.c: send bursts of simulated samples, and see what came back."""

from __future__ import annotations

import os
import struct
import subprocess
import time
from dataclasses import dataclass

import numpy as np

from quat_attitude.ros.demo.processes import STOP_TIMEOUT, ChildProcess, quick_discovery_variables
from quat_attitude.simulation.simulator import Simulator

READINGS = ('gyr', 'acc', 'mag', 'velocity')
SAMPLE = np.dtype([('stamp_ns', 'i8'), *((name, 'f8', 3) for name in READINGS)])
EVENT = np.dtype([('stamp_ns', 'i8'), ('clock_ns', 'i8')])
BURST = struct.Struct('4q')
REPORT = struct.Struct('2q')

MAG_RATE = 100.0  # Hz, usual for a magnetometer whatever the gyro's rate
ODOMETRY_RATE = 50.0  # Hz
UNDER_WAY = 19.0  # s into a drive, when the car is at speed with its bends ahead
MAX_SIMULATED = 20000.0  # Hz, the simulator's limit; an overload plays such samples faster
PATIENCE = 0.5  # s without an output, after which the rest of a burst counts as lost
START_TIMEOUT = 30.0  # s for a node to start and be discovered on a loaded machine
START_RATE = 200.0  # Hz while waiting for that; its period is the resolution of the start time


@dataclass(frozen=True)
class Load:
    """What the generator sends."""

    motion: str = 'tumble'
    side_topic: str = ''  # beside imu/data_raw: magnetometer or odometry
    further_outputs: int = 0  # that are read, of generator.c's list


class Stream:
    """Samples of a moving, noisy IMU. The stamps have no gaps, whatever the pauses in sending."""

    def __init__(self, load: Load) -> None:
        self._load = load
        self._simulators: dict[float, Simulator] = {}
        self._last_ns = time.time_ns()

    def take(self, count: int, rate: float) -> np.ndarray:
        """The next `count` samples, at `rate`."""
        simulation = self._simulator(rate).generate(count)
        samples = np.empty(count, SAMPLE)
        samples['gyr'], samples['acc'] = simulation.gyr, simulation.acc
        samples['mag'] = simulation.mag if self._load.side_topic == 'magnetometer' else np.nan
        samples['velocity'] = np.nan
        if self._load.side_topic == 'odometry':
            due = slice(None, None, max(round(rate / ODOMETRY_RATE), 1))
            samples['velocity'][due] = simulation.velocity[due]
        samples['stamp_ns'] = self._last_ns + round(1e9 / rate) * np.arange(1, count + 1)
        self._last_ns = int(samples['stamp_ns'][-1])
        return samples

    def _simulator(self, rate: float) -> Simulator:
        if rate not in self._simulators:
            simulated = min(rate, MAX_SIMULATED)
            simulator = Simulator(motion=self._load.motion, rate=simulated, mag_rate=MAG_RATE)
            if self._load.motion == 'drive':
                simulator.generate(round(UNDER_WAY * simulated))
            self._simulators[rate] = simulator
        return self._simulators[rate]


@dataclass(frozen=True)
class Echo:
    """A burst as it was sent and as it came back, on the monotonic clock."""

    sent: np.ndarray
    received: np.ndarray
    transforms: int

    @property
    def delivered(self) -> float:
        """The share of the samples that gave both outputs."""
        return min(len(self.received), self.transforms) / len(self.sent)

    @property
    def rate(self) -> float:
        """The rate at which the samples really left, in Hz."""
        return 1e9 * (len(self.sent) - 1) / np.ptp(self.sent['clock_ns'])

    def latency(self) -> np.ndarray:
        """Seconds from each publish call to the arrival of its imu/data."""
        _, sent, received = np.intersect1d(
            self.sent['stamp_ns'], self.received['stamp_ns'], return_indices=True
        )
        return 1e-9 * (self.received['clock_ns'][received] - self.sent['clock_ns'][sent])


class LoadGenerator:
    """A running generator.c, already on the graph."""

    def __init__(self, program: str, load: Load) -> None:
        self._process = subprocess.Popen(
            [program, load.side_topic, str(load.further_outputs)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **quick_discovery_variables()},
        )
        self.stream = Stream(load)
        self._counts_tf = not load.further_outputs  # with dead_reckoning it is sent less often
        self.send(self.stream.take(1, START_RATE), START_RATE, expected=0)

    def __enter__(self) -> LoadGenerator:
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self._process.communicate(timeout=STOP_TIMEOUT)
        finally:
            self._process.kill()

    def send(
        self,
        samples: np.ndarray,
        rate: float,
        expected: int | None = None,
        patience: float = PATIENCE,
    ) -> Echo:
        """Publish at `rate`, then wait for `expected` outputs: by default, one a sample."""
        expected = len(samples) if expected is None else expected
        header = BURST.pack(len(samples), round(1e9 / rate), expected, round(1e9 * patience))
        self._process.stdin.write(header + samples.tobytes())
        self._process.stdin.flush()
        outputs, transforms = REPORT.unpack(self._read(REPORT.size))
        events = np.frombuffer(self._read((len(samples) + outputs) * EVENT.itemsize), EVENT)
        return Echo(
            events[: len(samples)],
            events[len(samples) :],
            transforms if self._counts_tf else outputs,
        )

    def await_outputs(self, node: ChildProcess) -> int:
        """Send until both outputs come, and return the monotonic time of the first, in ns.

        The transforms that have waited for the mount come faster than the samples, and must end.
        """
        arrivals, deadline, calm = [], time.monotonic() + START_TIMEOUT, 0
        while time.monotonic() < deadline and node.poll() is None:
            echo = self.send(self.stream.take(10, START_RATE), START_RATE, patience=1 / START_RATE)
            arrivals.extend(echo.received['clock_ns'])
            calm = calm + 1 if echo.delivered and echo.transforms <= len(echo.sent) else 0
            if calm == 2:
                time.sleep(PATIENCE)  # so that no output of these is taken for a later burst's
                return int(arrivals[0])
        raise RuntimeError(f'no output from {node.args}, which printed:\n{node.output}')

    def _read(self, size: int) -> bytes:
        data = self._process.stdout.read(size)
        if len(data) < size:
            raise RuntimeError(f'the load generator ended with code {self._process.wait()}')
        return data
