"""The medians of the trials, as Markdown tables."""

from dataclasses import astuple
from itertools import product

import numpy as np

from bench.node.load import ODOMETRY_RATE
from bench.node.trial import Cost, Plan, Trial

OURS, C_RELAY, RCLPY_RELAY = 'attitude_node', 'C relay', 'rclpy relay'
NINE_AXES, ORDINARY = f'{OURS}, 9 axes', f'{OURS}, ordinary route'
DRIVING, ODOMETRY = f'{OURS}, driving', f'{OURS}, driving with odometry'
RECKONING, EVERYTHING = f'{OURS}, dead reckoning', f'{OURS}, dead reckoning, every output'
BASELINE = 'baseline'  # the attitude node of another checkout
TUNED_C_RELAY = 'tuned C relay'  # with the DDS writer timings that our node sets for itself

COMPARED = {'cpu_us': 'CPU', 'p50_us': 'p50', 'p99_us': 'p99'}

Trials = dict[str, list[Trial]]


def baseline_of(name: str) -> str:
    """What another checkout's node is called under the load of one of ours."""
    return name.replace(OURS, BASELINE)


def print_report(trials: Trials, plan: Plan) -> None:
    """Print the two tables of docs/node-performance.md, and then the rest that was measured."""
    baselines = {name: runs for name, runs in trials.items() if name.startswith(BASELINE)}
    present = {name: runs for name, runs in trials.items() if name not in baselines}
    for group in filter(None, (present, baselines)):
        _print_costs(group, plan.rates, trials.get(TUNED_C_RELAY))
        _print_start(group)
    _print_ratios(trials, plan.rates)
    if DRIVING in trials and ODOMETRY in trials:
        _print_odometry(trials, plan.rates)
    if plan.overload_rate:
        _print_overload(trials, plan.overload_rate)
    _print_replies(trials)
    for name, runs in trials.items():
        for line in runs[-1].log:
            print(f'{name} logged: {line}')


def _median(runs: list[Trial], rate: float) -> Cost:
    return Cost(*np.median([astuple(trial.costs[rate]) for trial in runs], axis=0))


def _print_costs(trials: Trials, rates: list[float], floor: list[Trial] | None) -> None:
    header = ['Rate, Hz', 'Node', 'CPU, us', 'Delivered, %', 'p50, us', 'p99, us', 'Memory, MB']
    if floor:
        header.append(f'CPU over {TUNED_C_RELAY}')
    rows = []
    for rate in rates:
        for name, runs in trials.items():
            cost = _median(runs, rate)
            whole = (cost.p50_us, cost.p99_us, cost.memory_mb)
            row = [f'{rate:g}', name, f'{cost.cpu_us:.0f}', f'{cost.delivered_percent:.2f}']
            row += [f'{value:.0f}' for value in whole]
            if floor:
                row.append(f'{cost.cpu_us / _median(floor, rate).cpu_us:.2f}')
            rows.append(row)
    print_table(header, rows)


def _print_start(trials: Trials) -> None:
    rows = []
    for name, runs in trials.items():
        figures = np.median([(trial.first_output_s, trial.idle_percent) for trial in runs], axis=0)
        rows.append([name, *(f'{value:.2f}' for value in figures)])
    print_table(['Node', 'First output, s', 'Idle CPU, %'], rows)


def _print_ratios(trials: Trials, rates: list[float]) -> None:
    others = [name for name in trials if not name.startswith(OURS)]
    rows = []
    for rate, name, other in product(rates, trials, others):
        if name not in others and (other == baseline_of(name) or not other.startswith(BASELINE)):
            ours, theirs = _median(trials[name], rate), _median(trials[other], rate)
            ratios = (getattr(ours, figure) / getattr(theirs, figure) for figure in COMPARED)
            rows.append([f'{rate:g}', name, other, *(f'{ratio:.2f}' for ratio in ratios)])
    if rows:
        print_table(['Rate, Hz', 'Node', 'Over', *COMPARED.values()], rows)


def _print_odometry(trials: Trials, rates: list[float]) -> None:
    rows = []
    for rate in rates:
        ratio = _median(trials[ODOMETRY], rate).cpu_us / _median(trials[DRIVING], rate).cpu_us
        rows.append([f'{rate:g}', f'{100 * (ratio - 1):.0f}'])
    print_table(['Rate, Hz', f'CPU added by odometry at {ODOMETRY_RATE:g} Hz, %'], rows)


def _print_overload(trials: Trials, rate: float) -> None:
    rows = []
    for name, runs in trials.items():
        cost = _median(runs, rate)
        figures = (cost.delivered_percent, cost.p50_us / 1e3, cost.max_us / 1e3)
        rows.append([name, f'{cost.sent_hz:.0f}', *(f'{value:.0f}' for value in figures)])
    print_table(['Overloaded', 'Sent, Hz', 'Delivered, %', 'p50, ms', 'Longest delay, ms'], rows)


def _print_replies(trials: Trials) -> None:
    rows = []
    for name, runs in trials.items():
        for rate in runs[0].replies:
            if delays := [delay for trial in runs for delay in trial.replies[rate]]:
                figures = 1e3 * np.percentile(delays, [50, 100])
                rows.append([name, f'{rate:g}', *(f'{value:.0f}' for value in figures)])
    if rows:
        print_table(['Service of', 'Load, Hz', 'Median reply, ms', 'Slowest, ms'], rows)


def print_table(header: list[str], rows: list[list[str]]) -> None:
    """Print one in Markdown."""
    for row in (header, ['---'] * len(header), *rows):
        print(f'| {" | ".join(row)} |')
    print()
