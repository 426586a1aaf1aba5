"""The exact silhouette in scikit-learn."""

from shared import SharedArray, Work, load
from sklearn.metrics import silhouette_score


def sklearn(file: SharedArray, labels: SharedArray) -> Work[float]:
    rows, clusters = load(file), load(labels).ravel()
    return lambda _: float(silhouette_score(rows, clusters))
