"""Time jobs against each other."""

import time
from collections.abc import Callable
from statistics import median


def seconds(jobs: dict[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Return each job's median time; they take turns, after a run that warms them up."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: median(values[1:]) for name, values in times.items()}
