"""Time localizer_node beside attitude_node, and `localize` beside `estimate`, on the rover."""

import argparse

from bench.localizer import batch, nodes


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(prog='python -m bench.localizer', description=__doc__)
    parser.add_argument('--seconds', type=float, default=45.0, help='of each run of the nodes')
    parser.add_argument('--repeats', type=int, default=3, help='of each batch')
    arguments = parser.parse_args()
    if arguments.seconds <= 0 or arguments.repeats < 1:
        parser.error('--seconds and --repeats must be positive')
    nodes.report(arguments.seconds)
    batch.report(arguments.repeats)


if __name__ == '__main__':
    main()
