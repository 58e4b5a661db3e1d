"""What every section of the benchmark measures and prints with."""

import time
import tracemalloc


def best_time(work, repeats):
    """The shortest of several runs after one to warm up, and the result."""
    times = []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times[1:] or times), result


def peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(label, figures, target, met):
    print(f"{label:<34}{figures:<72}{target:<16}{'met' if met else 'MISSED'}", flush=True)
