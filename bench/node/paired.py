"""Nodes that all stay up and take short turns, so that a slow spell of the machine cancels."""

from contextlib import ExitStack

import numpy as np

from bench.node.load import LoadGenerator
from bench.node.report import baseline_of, print_table
from bench.node.trial import WARM_UP_RATE, WARM_UP_SAMPLES, Plan, Subject, measure
from quat_attitude.ros.demo.processes import ChildProcess, isolate


def report(generator_program: str, subjects: dict[str, Subject], plan: Plan, rounds: int) -> None:
    """Print each node's CPU over its baseline's: of the sums, and the turns' quartiles."""
    with ExitStack() as stack:
        running = {}
        for name, subject in subjects.items():
            isolate(quick_discovery=False)  # a domain for each
            generator = stack.enter_context(LoadGenerator(generator_program, subject.load))
            node = stack.enter_context(ChildProcess(subject.command))
            generator.await_outputs(node)
            generator.send(generator.stream.take(WARM_UP_SAMPLES, WARM_UP_RATE), WARM_UP_RATE)
            running[name] = generator, node
        rows = []
        for rate in plan.rates:
            turns = [
                {name: measure(*pair, rate, plan) for name, pair in running.items()}
                for _ in range(rounds)
            ]
            for name in subjects:
                if baseline_of(name) != name:
                    ours, theirs = np.transpose(
                        [(turn[name].cpu_us, turn[baseline_of(name)].cpu_us) for turn in turns]
                    )
                    delivered = np.mean([turn[name].delivered_percent for turn in turns])
                    low, high = np.percentile(ours / theirs, [25, 75])
                    ratio = f'{ours.sum() / theirs.sum():.2f} ({low:.2f} to {high:.2f})'
                    rows.append([f'{rate:g}', name, f'{delivered:.2f}', ratio])
    print_table(['Rate, Hz', 'Node', 'Delivered, %', 'CPU over the baseline'], rows)
