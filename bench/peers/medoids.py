"""FasterPAM in the kmedoids package, with its distance matrix from scikit-learn."""

import kmedoids
from shared import SharedArray, Work, load
from sklearn.metrics import pairwise_distances


def fasterpam(file: SharedArray, k: int) -> Work[float]:
    rows = load(file)
    return lambda seed: float(kmedoids.fasterpam(pairwise_distances(rows), k, random_state=seed).loss)
