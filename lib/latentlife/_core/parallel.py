"""Repeat random work on several cores, with results that do not depend on how many."""

from collections.abc import Callable, Sequence

import numpy as np

from .validation import Seed, check_count

BATCH = 50


def repeat[T](
    tasks: Sequence[Callable[[np.random.Generator], T]], times: int, seed: Seed, workers: int, progress: bool
) -> list[T]:
    """Each task's `times` results, in order. Every repetition has a random stream of its own."""
    from joblib import Parallel, delayed  # both are slow to import
    from tqdm.auto import tqdm

    check_count("replicates", times)
    if workers != -1:
        check_count("workers (or -1 for every core)", workers)
    root = int(np.random.default_rng(seed).integers(2**63))
    batches = (
        delayed(_batch)(task, [root, number], range(first, min(first + BATCH, times)))
        for number, task in enumerate(tasks)
        for first in range(0, times, BATCH)
    )
    results: list[T] = []
    with tqdm(total=len(tasks) * times, disable=not progress, unit="sample", leave=False) as bar:
        for batch in Parallel(workers, return_as="generator")(batches):
            results += batch
            bar.update(len(batch))
    return results


def _batch[T](task: Callable[[np.random.Generator], T], key: list[int], repetitions: range) -> list[T]:
    return [task(np.random.default_rng([*key, repetition])) for repetition in repetitions]
