"""One start of one node, taken through every load."""

import time
from dataclasses import dataclass, field

import numpy as np

from bench.node.caller import calling
from bench.node.load import Load, LoadGenerator
from bench.node.usage import cpu_seconds, resident_mb
from quat_attitude.ros.demo.processes import ChildProcess

WARM_UP_RATE = 1000.0  # Hz
WARM_UP_SAMPLES = 3000  # fills the queues' pools, and outlasts DDS's first announcements


@dataclass(frozen=True)
class Subject:
    """A node to measure."""

    command: list[str]
    node_name: str = ''  # if it has parameter services
    load: Load = field(default_factory=Load)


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
    replies: dict[float, list[float]]  # by rate: s that each call of a parameter service took
    log: list[str]  # printed under load


def run_trial(generator_program: str, subject: Subject, plan: Plan) -> Trial:
    """Start a node under a running load generator, and measure it."""
    with LoadGenerator(generator_program, subject.load) as generator:
        start_ns = time.monotonic_ns()
        with ChildProcess(subject.command) as node:
            first_output_s = 1e-9 * (generator.await_outputs(node) - start_ns)
            generator.send(generator.stream.take(WARM_UP_SAMPLES, WARM_UP_RATE), WARM_UP_RATE)
            logged = len(node.output)
            costs = {rate: measure(generator, node, rate, plan) for rate in plan.rates}
            idle_percent = _idle_percent(node, plan.seconds)
            if plan.overload_rate:
                costs[plan.overload_rate] = measure(generator, node, plan.overload_rate, plan)
            log = node.output[logged:].splitlines()
            replies = _replies(generator, subject.node_name, plan) if subject.node_name else {}
            return Trial(first_output_s, idle_percent, costs, replies, log)


def _replies(generator: LoadGenerator, node_name: str, plan: Plan) -> dict[float, list[float]]:
    """Repeat the heaviest loads with a caller, which would have disturbed their other figures."""
    replies = {}
    for rate in filter(None, (max(plan.rates), plan.overload_rate)):
        samples = generator.stream.take(round(rate * plan.seconds), rate)
        with calling(node_name) as replies[rate]:
            generator.send(samples, rate)
    return replies


def measure(generator: LoadGenerator, node: ChildProcess, rate: float, plan: Plan) -> Cost:
    """Send one steady load."""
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
