"""The exact silhouette in scikit-learn."""

from shared import SharedArray, load, timed
from sklearn.metrics import silhouette_score


def sklearn(file: SharedArray, labels: SharedArray) -> dict[str, float]:
    rows, clusters = load(file), load(labels).ravel()
    seconds, score = timed(lambda: silhouette_score(rows, clusters), 3)
    return {"seconds": seconds, "score": float(score)}
