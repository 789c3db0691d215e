"""What another process uses, as Linux counts it."""

import ctypes
import time

import psutil


def cpu_seconds(pid: int) -> float:
    """User and system time of all its threads, to the nanosecond; /proc counts in 10 ms."""
    clock = ctypes.c_int()
    if ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)):
        raise ProcessLookupError(f'process {pid} has ended')
    return time.clock_gettime(clock.value)


def resident_mb(pid: int) -> float:
    """Its resident memory, shared pages included, in units of 10^6 bytes."""
    return psutil.Process(pid).memory_info().rss / 1e6
