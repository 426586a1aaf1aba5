"""The fits that bench/spark.ts reports. Both libraries get the same cached DataFrame of vectors."""

import json
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from cluster import local_cluster
from numpy.typing import NDArray
from pyspark.ml.clustering import KMeans
from pyspark.ml.functions import array_to_vector
from pyspark.sql import DataFrame, SparkSession

from generalized_kmeans_spark import GeneralizedKMeans

# Enough for MLlib to keep all of its copy of the rows in memory.
EXECUTOR_MB = 5120
BLOCK_ROWS = 10_000


def rows_of(workload: dict[str, Any]) -> NDArray[np.float32]:
    return np.memmap(workload["path"], np.float32, "r").reshape(-1, workload["cols"])


def load(spark: SparkSession, workload: dict[str, Any], rows: int) -> DataFrame:
    def read(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            values = rows_of(workload)[batch["id"].to_numpy()].astype(np.float64)
            lists = pa.FixedSizeListArray.from_arrays(values.ravel(), workload["cols"])
            yield pa.record_batch({"values": lists.cast(pa.list_(pa.float64()))})

    arrays = spark.range(rows, numPartitions=2).mapInArrow(read, "values array<double>")
    frame = arrays.select(array_to_vector(arrays["values"]).alias("features")).cache()
    frame.count()
    return frame


def cost_of(workload: dict[str, Any], centers: NDArray[np.float64]) -> float:
    """Measured apart from both libraries."""
    rows, total = rows_of(workload), 0.0
    for start in range(0, len(rows), BLOCK_ROWS):
        block = rows[start : start + BLOCK_ROWS].astype(np.float64)
        total += ((centers**2).sum(axis=1) - 2 * block @ centers.T).min(axis=1).sum() + (block**2).sum()
    return float(total)


def compare(spark: SparkSession, workload: dict[str, Any]) -> dict[str, Any]:
    estimators = {"ours": GeneralizedKMeans(k=workload["k"], seed=1), "mllib": KMeans(k=workload["k"], seed=1)}
    # So that neither is timed while the JVMs compile or Python starts.
    few = load(spark, workload, min(workload["rows"], 5000))
    for estimator in estimators.values():
        estimator.fit(few, {estimator.maxIter: 5})
    few.unpersist()

    frame, fits = load(spark, workload, workload["rows"]), {}
    for name, estimator in estimators.items():
        started = time.perf_counter()
        model = estimator.fit(frame)
        seconds = time.perf_counter() - started
        iterations = model.summary["iterations"] if name == "ours" else model.summary.numIter
        cost = cost_of(workload, np.array(model.clusterCenters()))
        fits[name] = {"seconds": seconds, "iterations": iterations, "cost": cost}
        print(workload["name"], name, fits[name], file=sys.stderr)
    frame.unpersist()
    return fits


if __name__ == "__main__":
    with local_cluster(EXECUTOR_MB, {}) as session:
        results = [compare(session, workload) for workload in json.loads(sys.argv[1])]
        print(json.dumps({"version": session.version, "fits": results}))
