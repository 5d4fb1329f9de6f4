"""Clocks, memory and the table that every benchmark prints."""

import json
import multiprocessing
import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from arviz_stats.base import array_stats

_MEASURED = """
import json, pickle, sys, time
arguments = pickle.load(open(sys.argv[1], "rb"))
started = time.perf_counter()
seconds = run(*arguments) or time.perf_counter() - started
peak = next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line)
print(json.dumps([seconds, int(peak) / 1e3]))
"""


@dataclass
class Cost:
    value: object
    seconds: float
    core_seconds: float
    peak_megabytes: float


def _core_seconds():
    return time.process_time() + sum(os.times()[2:4])


def _peak_megabytes():
    if sys.platform == "linux":  # ru_maxrss would include the peak of the parent.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(function, *arguments):
    """Time one call. Core-seconds include threads and child processes."""
    started, cores = time.perf_counter(), _core_seconds()
    value = function(*arguments)
    return Cost(value, time.perf_counter() - started, _core_seconds() - cores, _peak_megabytes())


def measure_alone(function, *arguments, prepare=None):
    """Measure in a new process, so that the peak memory is this call's and its imports'."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, prepare) as pool:
        return pool.submit(measure, function, *arguments).result()


def measure_in(checkout, source, *arguments):
    """The seconds and peak megabytes of the function `run` in `source`, on a checkout's code.

    It may return its own seconds, to leave out its preparations.
    """
    with tempfile.NamedTemporaryFile() as file:
        pickle.dump(arguments, file)
        file.flush()
        command = [sys.executable, "-c", source + _MEASURED, file.name]
        return json.loads(subprocess.check_output(command, cwd=checkout))


def least_ess(draws):
    """The lowest bulk ESS among quantities shaped (quantity, chain, draw)."""
    return float(np.min(array_stats.ess(np.asarray(draws, dtype=float))))


def report(what, figure, target=""):
    print(f"| {what} | {figure} | {target} |", flush=True)
