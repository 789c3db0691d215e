"""One start of one node, taken through every load."""

import time
from dataclasses import dataclass

import numpy as np

from bench.node.load import LoadGenerator
from bench.node.usage import cpu_seconds, resident_mb
from quat_attitude.ros.processes import ChildProcess

WARM_UP_RATE = 1000.0  # Hz
WARM_UP_SAMPLES = 3000  # fills the queues' pools, and outlasts DDS's first announcements


@dataclass(frozen=True)
class Plan:
    """The loads of a trial."""

    rates: list[float]  # Hz
    overload_rate: float  # Hz; 0 for none
    seconds: float  # of each load, and of idling


@dataclass(frozen=True)
class Cost:
    """What one steady load cost."""

    sent_hz: float
    delivered_percent: float
    cpu_us: float  # for each message that was answered
    p50_us: float
    p99_us: float
    max_us: float
    memory_mb: float


@dataclass(frozen=True)
class Trial:
    """All that was measured between a node's start and its end."""

    first_output_s: float
    idle_percent: float
    costs: dict[float, Cost]  # by rate, the overload's included
    log: list[str]  # printed under load


def run_trial(generator_program: str, command: list[str], plan: Plan, magnetometer: bool) -> Trial:
    """Start `command` under a running load generator, and measure it."""
    with LoadGenerator(generator_program, magnetometer) as generator:
        start_ns = time.monotonic_ns()
        with ChildProcess(command) as node:
            first_output_s = 1e-9 * (generator.await_outputs(node) - start_ns)
            generator.send(generator.stream.take(WARM_UP_SAMPLES, WARM_UP_RATE), WARM_UP_RATE)
            logged = len(node.output)
            rates = filter(None, [*plan.rates, plan.overload_rate])
            costs = {rate: _measure(generator, node, rate, plan) for rate in rates}
            log = node.output[logged:].splitlines()
            return Trial(first_output_s, _idle_percent(node, plan.seconds), costs, log)


def _measure(generator: LoadGenerator, node: ChildProcess, rate: float, plan: Plan) -> Cost:
    samples = generator.stream.take(round(rate * plan.seconds), rate)
    before = cpu_seconds(node.pid)
    echo = generator.send(samples, rate)
    cpu = cpu_seconds(node.pid) - before
    if not len(echo.received):
        raise RuntimeError(f'no output at {rate:g} Hz from {node.args}:\n{node.output}')
    return Cost(
        echo.rate,
        100 * echo.delivered,
        1e6 * cpu / len(echo.received),
        *(1e6 * np.percentile(echo.latency(), [50, 99, 100])),
        resident_mb(node.pid),
    )


def _idle_percent(node: ChildProcess, seconds: float) -> float:
    before = cpu_seconds(node.pid)
    time.sleep(seconds)
    return 100 * (cpu_seconds(node.pid) - before) / seconds
