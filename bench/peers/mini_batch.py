"""MiniBatchKMeans in scikit-learn."""

from shared import Array, SharedArray, Work, load
from sklearn.cluster import MiniBatchKMeans


def sklearn_defaults(file: SharedArray, k: int) -> Work[Array]:
    rows = load(file)
    return lambda seed: MiniBatchKMeans(k, random_state=seed).fit(rows).cluster_centers_
