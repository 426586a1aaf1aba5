"""k-means in scikit-learn and faiss."""

from importlib.metadata import version

import numpy as np
from shared import Array, SharedArray, Work, load
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin_min
from threadpoolctl import threadpool_info


def versions() -> str:
    kernels = {f"{pool['internal_api']} {pool['architecture']}" for pool in threadpool_info() if "architecture" in pool}
    return f"scikit-learn {version('scikit-learn')} ({', '.join(sorted(kernels))}), faiss {version('faiss-cpu')}"


def sklearn_from(file: SharedArray, start: list[list[float]], iterations: int, algorithm: str) -> Work[float]:
    rows = load(file)
    init = np.array(start, dtype=rows.dtype)
    estimator = KMeans(len(start), init=init, n_init=1, max_iter=iterations, tol=0, algorithm=algorithm)
    return lambda _: float(estimator.fit(rows).inertia_)


def faiss_from(file: SharedArray, start: list[list[float]], iterations: int) -> Work[float]:
    import faiss  # Its threads would compete with scikit-learn's.

    rows = load(file)
    init = np.array(start, dtype=np.float32)

    def fit(_: int) -> float:
        # By default faiss trains on a sample. Like the others, it ends by labelling the rows.
        model = faiss.Kmeans(rows.shape[1], len(start), niter=iterations, max_points_per_centroid=len(rows))
        model.train(rows, init_centroids=init)
        return float(model.index.search(rows, 1)[0].sum(dtype=np.float64))

    return fit


def sklearn_defaults(file: SharedArray, k: int, restarts: int = 1) -> Work[Array]:
    rows = load(file)
    return lambda seed: KMeans(k, random_state=seed, n_init=restarts).fit(rows).cluster_centers_


def costs(file: SharedArray, solutions: list[list[list[float]]]) -> list[float]:
    """The float64 cost of each set of centres, whichever library found it."""
    rows = load(file).astype(np.float64)
    return [float((pairwise_distances_argmin_min(rows, np.array(centers))[1] ** 2).sum()) for centers in solutions]
