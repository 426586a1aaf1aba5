"""Thousands of centres in faiss and SuperKMeans. Each fit labels all the rows, and leaves its centres in a file."""

import numpy as np
from shared import Array, SharedArray, Work, load


def saved(centers: Array, file: SharedArray, name: str) -> SharedArray:
    path = f"{file['path']}.{name}"
    np.asarray(centers, dtype=np.float32).tofile(path)
    return {"path": path, "dtype": "float32", "cols": file["cols"]}


def faiss_defaults(file: SharedArray, k: int) -> Work[SharedArray]:
    import faiss

    rows = load(file)

    def fit(seed: int) -> SharedArray:
        model = faiss.Kmeans(rows.shape[1], k, seed=seed)
        model.train(rows)
        model.index.search(rows, 1)
        return saved(model.centroids, file, f"faiss-{seed}")

    return fit


def faiss_assignment(file: SharedArray, k: int) -> Work[float]:
    import faiss

    rows = load(file)
    index = faiss.IndexFlatL2(rows.shape[1])
    index.add(rows[:k])
    return lambda _: float(index.search(rows, 1)[0].sum(dtype=np.float64))


def super_kmeans_defaults(file: SharedArray, k: int) -> Work[SharedArray]:
    from superkmeans import SuperKMeans

    rows = load(file)

    def fit(seed: int) -> SharedArray:
        model = SuperKMeans(k, rows.shape[1], seed=seed)
        centers = model.train(rows)
        model.assign(rows, centers)
        return saved(centers, file, f"super-{seed}")

    return fit


def costs(file: SharedArray, solutions: list[SharedArray]) -> list[float]:
    """The cost of each set of centres. faiss finds the labels, and the distances are summed in float64."""
    import faiss

    rows = load(file)

    def cost(centers: Array) -> float:
        labels = faiss.knn(rows, centers, 1)[1][:, 0]
        return float(((rows.astype(np.float64) - centers[labels]) ** 2).sum())

    return [cost(load(solution)) for solution in solutions]
