"""What the peers' benchmarks share."""

import statistics
import time
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

Result = TypeVar("Result")
Array = NDArray[Any]


class SharedArray(TypedDict):
    path: str
    dtype: str
    cols: int


def load(file: SharedArray) -> Array:
    return np.fromfile(file["path"], dtype=file["dtype"]).reshape(-1, file["cols"])


def timed(work: Callable[[], Result], repeats: int = 5) -> tuple[float, Result]:
    """The median seconds of `repeats` calls, after one that is not timed."""
    result = work()
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result
