"""k-means on sparse rows in scikit-learn."""

import numpy as np
from scipy.sparse import csr_matrix
from shared import SharedArray, Work, load
from sklearn.cluster import KMeans


def sklearn_fit(indices: SharedArray, values: SharedArray, cols: int, k: int, iterations: int | None) -> Work[float]:
    """From the first k rows for so many iterations, or with the defaults."""
    words = load(indices)
    starts = np.arange(0, words.size + 1, words.shape[1])
    rows = csr_matrix((load(values).ravel(), words.ravel(), starts), shape=(len(words), cols))
    given = {} if iterations is None else {"init": rows[:k].toarray(), "max_iter": iterations, "tol": 0}
    return lambda seed: float(KMeans(k, random_state=seed, **given).fit(rows).inertia_)
