"""The medians of the trials, as Markdown tables."""

from dataclasses import astuple

import numpy as np

from bench.node.trial import Cost, Plan, Trial

OURS, C_RELAY, RCLPY_RELAY = 'attitude_node', 'C relay', 'rclpy relay'
NINE_AXES, ORDINARY = f'{OURS}, 9 axes', f'{OURS}, ordinary route'
TUNED_C_RELAY = 'tuned C relay'  # with the DDS writer timings that our node sets for itself

Trials = dict[str, list[Trial]]


def print_report(trials: Trials, plan: Plan) -> None:
    """Print each node's costs, ours as a ratio to the relays', and start, idling and overload."""
    _print_costs(trials, plan.rates)
    _print_ratios(trials, plan.rates)
    _print_table(
        ['Node', 'First output, s', 'Idle CPU, %'],
        [
            [
                name,
                f'{np.median([trial.first_output_s for trial in runs]):.2f}',
                f'{np.median([trial.idle_percent for trial in runs]):.2f}',
            ]
            for name, runs in trials.items()
        ],
    )
    if plan.overload_rate:
        _print_overload(trials, plan.overload_rate)
    _print_replies(trials)
    for name, runs in trials.items():
        for line in runs[-1].log:
            print(f'{name} logged: {line}')


def _median(runs: list[Trial], rate: float) -> Cost:
    return Cost(*np.median([astuple(trial.costs[rate]) for trial in runs], axis=0))


def _print_costs(trials: Trials, rates: list[float]) -> None:
    rows = []
    for rate in rates:
        for name, runs in trials.items():
            cost = _median(runs, rate)
            whole = (cost.p50_us, cost.p99_us, cost.memory_mb)
            row = [f'{rate:g}', name, f'{cost.cpu_us:.0f}', f'{cost.delivered_percent:.2f}']
            rows.append(row + [f'{value:.0f}' for value in whole])
    _print_table(
        ['Rate, Hz', 'Node', 'CPU, us', 'Delivered, %', 'p50, us', 'p99, us', 'Memory, MB'], rows
    )


def _print_ratios(trials: Trials, rates: list[float]) -> None:
    relays = [name for name in trials if not name.startswith(OURS)]
    rows = []
    for rate in rates:
        floors = [_median(trials[name], rate) for name in relays]
        for name in (name for name in trials if name not in relays):
            ours = _median(trials[name], rate)
            ratios = [ours.cpu_us / floor.cpu_us for floor in floors]
            ratios += [ours.p50_us / floor.p50_us for floor in floors]
            rows.append([f'{rate:g}', name, *(f'{ratio:.2f}' for ratio in ratios)])
    if rows and relays:
        over = [f'{figure} over {name}' for figure in ('CPU', 'p50') for name in relays]
        _print_table(['Rate, Hz', 'Node', *over], rows)


def _print_overload(trials: Trials, rate: float) -> None:
    rows = []
    for name, runs in trials.items():
        cost = _median(runs, rate)
        figures = (cost.delivered_percent, cost.p50_us / 1e3, cost.max_us / 1e3)
        rows.append([name, f'{cost.sent_hz:.0f}', *(f'{value:.0f}' for value in figures)])
    _print_table(['Overloaded', 'Sent, Hz', 'Delivered, %', 'p50, ms', 'Longest delay, ms'], rows)


def _print_replies(trials: Trials) -> None:
    rows = []
    for name, runs in trials.items():
        for rate in runs[0].replies:
            if delays := [delay for trial in runs for delay in trial.replies[rate]]:
                figures = 1e3 * np.percentile(delays, [50, 100])
                rows.append([name, f'{rate:g}', *(f'{value:.0f}' for value in figures)])
    if rows:
        _print_table(['Service of', 'Load, Hz', 'Median reply, ms', 'Slowest, ms'], rows)


def _print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in (header, ['---'] * len(header), *rows):
        print(f'| {" | ".join(row)} |')
    print()
