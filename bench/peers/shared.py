"""What the peers' benchmarks share."""

from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

Result = TypeVar("Result")
Array = NDArray[Any]
# What serve.py times. It takes a seed.
Work = Callable[[int], Result]


class SharedArray(TypedDict):
    path: str
    dtype: str
    cols: int


def load(file: SharedArray) -> Array:
    return np.fromfile(file["path"], dtype=file["dtype"]).reshape(-1, file["cols"])
