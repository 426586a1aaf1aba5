"""Bisecting k-means in scikit-learn."""

from shared import SharedArray, Work, load
from sklearn.cluster import BisectingKMeans


def sklearn_defaults(file: SharedArray, k: int) -> Work[float]:
    rows = load(file)
    return lambda seed: float(BisectingKMeans(k, random_state=seed).fit(rows).inertia_)
