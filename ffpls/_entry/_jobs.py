"""Run a long job as the user's `n_jobs` and `progress` ask."""

from collections.abc import Iterable
from typing import Any

from joblib import Parallel, delayed
from tqdm import tqdm


def run(task: Any, draws: Iterable, n: int, n_jobs: Any, bar: bool) -> list:
    """The task's result for each of the n draws, in order."""
    parallel = Parallel(n_jobs, return_as="generator")
    results = parallel(map(delayed(task), draws))
    return list(tqdm(results, total=n, disable=not bar))
