"""FasterPAM in the kmedoids package, with its distance matrix from scikit-learn."""

import kmedoids
from shared import SharedArray, load, timed
from sklearn.metrics import pairwise_distances


def fasterpam(file: SharedArray, k: int) -> dict[str, float]:
    rows = load(file)
    seconds, result = timed(lambda: kmedoids.fasterpam(pairwise_distances(rows), k, random_state=0), 3)
    return {"seconds": seconds, "cost": float(result.loss)}
