"""The cost of `estimate` beside VQF: `python -m bench.batch`."""
