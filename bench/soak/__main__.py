"""Send the attitude node a million messages, 1 % of them bad, and check what it makes of them."""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tqdm import trange

from bench.node.load import Load, LoadGenerator
from bench.node.native import compile_program
from bench.node.usage import resident_mb
from quat_attitude.ros.demo.processes import ChildProcess, isolate, node_command

RATE = 5000.0  # Hz, of the stamps and within a burst
BURST = 100  # messages, one of them bad; waiting for each burst keeps a busy machine from shedding
PATIENCE = 2.0  # s for a burst's outputs
MAX_SHORT_BURSTS = 10  # then the soak has failed, and stops waiting
WARM_UP = 0.1  # of the messages
MAX_GROWTH = 5.0  # MB
MAX_LOG_LINES = 100  # a hundredth of a line for each bad message of a full run

# Each turns row `i` of a burst into a sample that the node must drop.
FAULTS = (
    lambda samples, i: samples['gyr'][i].fill(np.nan),
    lambda samples, i: samples['gyr'][i].fill(np.inf),
    lambda samples, i: samples['gyr'][i].fill(1e9),
    lambda samples, i: samples['stamp_ns'].put(i, samples['stamp_ns'][i - 1]),
    lambda samples, i: samples['stamp_ns'].put(i, samples['stamp_ns'][i] - 10**7),
    lambda samples, i: samples['stamp_ns'].put(i, samples['stamp_ns'][i] + 3600 * 10**9),
)


@dataclass
class Tally:
    """Counts over a soak."""

    good: int = 0
    bad: int = 0
    answered: int = 0  # good messages whose stamp came back
    outputs: int = 0
    transforms: int = 0
    growth_mb: float = 0.0  # the peak over the memory at the end of the warm-up


def soak(generator: LoadGenerator, node: ChildProcess, bursts: int) -> Tally:
    """Send the bursts, and count what comes back."""
    random = np.random.default_rng(0)
    tally, short_bursts, warm_mb = Tally(), 0, np.inf
    for index in trange(bursts, unit='burst', leave=False, disable=None):
        if index == int(WARM_UP * bursts):
            warm_mb = resident_mb(node.pid)
        samples = generator.stream.take(BURST, RATE)
        bad = random.integers(2, BURST - 2)
        good = np.delete(samples['stamp_ns'], bad)
        FAULTS[index % len(FAULTS)](samples, bad)
        echo = generator.send(samples, RATE, expected=len(good), patience=PATIENCE)
        answered = np.isin(good, echo.received['stamp_ns'])
        tally.good += len(good)
        tally.bad += 1
        tally.answered += answered.sum()
        tally.outputs += len(echo.received)
        tally.transforms += echo.transforms
        tally.growth_mb = max(tally.growth_mb, resident_mb(node.pid) - warm_mb)
        short_bursts += not answered.all()
        if short_bursts == MAX_SHORT_BURSTS:
            break
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(prog='python -m bench.soak', description=__doc__)
    parser.add_argument('--messages', type=int, default=10**6, help='default: %(default)s')
    bursts = parser.parse_args().messages // BURST
    if bursts < 1:
        parser.error(f'--messages must be {BURST} or more')
    isolate(quick_discovery=False)
    with tempfile.TemporaryDirectory() as folder:
        program = compile_program('generator', Path(folder))
        with (
            LoadGenerator(program, Load(side_topic='magnetometer')) as generator,
            ChildProcess(node_command('attitude_node')) as node,
        ):
            generator.await_outputs(node)
            tally = soak(generator, node, bursts)
            exit_code, log = node.stop(), node.output.splitlines()

    checks = [
        (f'Good messages answered, of {tally.good}', tally.answered, tally.answered == tally.good),
        (
            f'Other outputs, from {tally.bad} bad messages',
            tally.outputs - tally.answered,
            tally.outputs == tally.answered,
        ),
        ('Transforms', tally.transforms, tally.transforms == tally.good),
        ('Memory growth, MB', f'{tally.growth_mb:.2f}', tally.growth_mb < MAX_GROWTH),
        ('Log lines', len(log), len(log) <= MAX_LOG_LINES),
        ('Exit code after Ctrl-C', exit_code, exit_code == 0),
    ]
    print(*log[:MAX_LOG_LINES], sep='\n', file=sys.stderr)
    print('| Check | Measured | Passed |\n| --- | --- | --- |')
    for name, value, passed in checks:
        print(f'| {name} | {value} | {"yes" if passed else "NO"} |')
    return 0 if all(passed for _, _, passed in checks) else 1


if __name__ == '__main__':
    sys.exit(main())
