"""MiniBatchKMeans in scikit-learn."""

import time
from typing import Any

from shared import SharedArray, load
from sklearn.cluster import MiniBatchKMeans


def sklearn_defaults(file: SharedArray, k: int, seeds: int) -> list[dict[str, Any]]:
    rows = load(file)
    MiniBatchKMeans(k, max_iter=1, init="random", n_init=1).fit(rows)
    fits = []
    for seed in range(seeds):
        started = time.perf_counter()
        model = MiniBatchKMeans(k, random_state=seed).fit(rows)
        fits.append({"seconds": time.perf_counter() - started, "centers": model.cluster_centers_.tolist()})
    return fits
