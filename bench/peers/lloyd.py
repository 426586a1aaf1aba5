"""k-means in scikit-learn and faiss."""

import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy as np
from shared import SharedArray, load
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin_min
from threadpoolctl import threadpool_info


def versions() -> str:
    kernels = {f"{pool['internal_api']} {pool['architecture']}" for pool in threadpool_info() if "architecture" in pool}
    return f"scikit-learn {version('scikit-learn')} ({', '.join(sorted(kernels))}), faiss {version('faiss-cpu')}"


def sklearn_from(file: SharedArray, start: list[list[float]], iterations: int, algorithm: str) -> Callable[[], float]:
    rows = load(file)
    init = np.array(start, dtype=rows.dtype)
    estimator = KMeans(len(start), init=init, n_init=1, max_iter=iterations, tol=0, algorithm=algorithm)
    return lambda: float(estimator.fit(rows).inertia_)


def faiss_from(file: SharedArray, start: list[list[float]], iterations: int) -> Callable[[], float]:
    import faiss  # Its threads would compete with scikit-learn's.

    rows = load(file)
    init = np.array(start, dtype=np.float32)

    def fit() -> float:
        # By default faiss trains on a sample. Like the others, it ends by labelling the rows.
        model = faiss.Kmeans(rows.shape[1], len(start), niter=iterations, max_points_per_centroid=len(rows))
        model.train(rows, init_centroids=init)
        return float(model.index.search(rows, 1)[0].sum(dtype=np.float64))

    return fit


def sklearn_defaults(file: SharedArray, k: int, seeds: int, restarts: int = 1) -> list[dict[str, Any]]:
    rows = load(file)
    KMeans(k, max_iter=2, init="random", n_init=1).fit(rows)
    fits = []
    for seed in range(seeds):
        started = time.perf_counter()
        model = KMeans(k, random_state=seed, n_init=restarts).fit(rows)
        fits.append({"seconds": time.perf_counter() - started, "centers": model.cluster_centers_.tolist()})
    return fits


def costs(file: SharedArray, solutions: list[list[list[float]]]) -> list[float]:
    """The float64 cost of each set of centres, whichever library found it."""
    rows = load(file).astype(np.float64)
    return [float((pairwise_distances_argmin_min(rows, np.array(centers))[1] ** 2).sum()) for centers in solutions]
