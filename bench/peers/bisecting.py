"""Bisecting k-means in scikit-learn."""

import time

from shared import SharedArray, load
from sklearn.cluster import BisectingKMeans


def sklearn_defaults(file: SharedArray, k: int, seeds: int) -> list[dict[str, float]]:
    rows = load(file)
    BisectingKMeans(2, max_iter=2).fit(rows)
    fits = []
    for seed in range(seeds):
        started = time.perf_counter()
        model = BisectingKMeans(k, random_state=seed).fit(rows)
        fits.append({"seconds": time.perf_counter() - started, "cost": float(model.inertia_)})
    return fits
