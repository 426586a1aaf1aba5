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
from pyspark.ml.feature import HashingTF
from pyspark.ml.functions import array_to_vector
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.functions import unwrap_udt

from generalized_kmeans_spark import GeneralizedKMeans

# Enough for MLlib to keep all of its copy of the rows in memory.
EXECUTOR_MB = 5120
BLOCK_ROWS = 10_000
WORDS, VOCABULARY, TOPICS = 100, 200_000, 50


def rows_of(workload: dict[str, Any]) -> NDArray[np.float32]:
    return np.memmap(workload["path"], np.float32, "r").reshape(-1, workload["cols"])


def read_vectors(spark: SparkSession, workload: dict[str, Any], rows: int) -> DataFrame:
    def read(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            values = rows_of(workload)[batch["id"].to_numpy()].astype(np.float64)
            lists = pa.FixedSizeListArray.from_arrays(values.ravel(), workload["cols"])
            yield pa.record_batch({"values": lists.cast(pa.list_(pa.float64()))})

    arrays = spark.range(rows, numPartitions=2).mapInArrow(read, "values array<double>")
    return arrays.select(array_to_vector(arrays["values"]).alias("features"))


def hash_documents(spark: SparkSession, workload: dict[str, Any], rows: int) -> DataFrame:
    """Made-up documents. Words follow Zipf's law, half of them in an order that depends on the topic."""

    def write(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            random, shape = np.random.default_rng(batch["id"][0].as_py()), (batch.num_rows, WORDS)
            shifts = random.integers(TOPICS, size=(batch.num_rows, 1)) * (VOCABULARY // TOPICS)
            words = ((VOCABULARY ** random.random(shape)).astype(int) + shifts * (random.random(shape) < 0.5)).ravel()
            lists = pa.FixedSizeListArray.from_arrays(pa.array(words % VOCABULARY).cast(pa.string()), WORDS)
            yield pa.record_batch({"words": lists.cast(pa.list_(pa.string()))})

    documents = spark.range(rows, numPartitions=2).mapInArrow(write, "words array<string>")
    hashing = HashingTF(numFeatures=workload["cols"], inputCol="words", outputCol="features")
    return hashing.transform(documents).select("features")


def load(spark: SparkSession, workload: dict[str, Any], rows: int) -> DataFrame:
    frame = (read_vectors if "path" in workload else hash_documents)(spark, workload, rows).cache()
    frame.count()
    return frame


def cost_of(workload: dict[str, Any], frame: DataFrame, centers: NDArray[np.float64]) -> float:
    """Measured apart from both libraries."""
    lengths, total = (centers**2).sum(axis=1), 0.0
    if "path" in workload:
        rows = rows_of(workload)
        for start in range(0, len(rows), BLOCK_ROWS):
            block = rows[start : start + BLOCK_ROWS].astype(np.float64)
            total += (lengths - 2 * block @ centers.T).min(axis=1).sum() + (block**2).sum()
        return float(total)
    vector = unwrap_udt(frame["features"])
    for batch in frame.select(vector["indices"], vector["values"]).toArrow().to_batches():
        indices, values = (column.flatten().to_numpy() for column in batch.columns)
        starts = batch[0].offsets.to_numpy()[:-1]
        products = np.array([np.add.reduceat(values * center[indices], starts) for center in centers])
        total += (lengths - 2 * products.T).min(axis=1).sum() + (values**2).sum()
    return float(total)


def compare(spark: SparkSession, workload: dict[str, Any]) -> dict[str, Any]:
    k, others = workload["k"], workload.get("otherDivergences", [])
    ours = {name: GeneralizedKMeans(k=k, seed=1, divergence=name) for name in ["squaredEuclidean", *others]}
    estimators = ours | {"mllib": KMeans(k=k, seed=1)}
    # So that neither is timed while the JVMs compile or Python starts.
    few = load(spark, workload, min(workload["rows"], 5000))
    for estimator in (ours["squaredEuclidean"].copy().setCoresetSize(1000), estimators["mllib"]):
        estimator.fit(few, {estimator.maxIter: 5, estimator.k: min(k, 256)})
    few.unpersist()

    frame, fits = load(spark, workload, workload["rows"]), {}
    for name, estimator in estimators.items():
        started = time.perf_counter()
        model = estimator.fit(frame)
        fits[name] = {"seconds": time.perf_counter() - started, "iterations": model.summary.numIter}
        if name not in others:
            fits[name]["cost"] = cost_of(workload, frame, np.array(model.clusterCenters()))
        print(workload["name"], name, fits[name], file=sys.stderr)
    frame.unpersist()
    return fits


if __name__ == "__main__":
    with local_cluster(EXECUTOR_MB, {"spark.driver.memory": "4g"}) as session:
        results = [compare(session, workload) for workload in json.loads(sys.argv[1])]
        print(json.dumps({"version": session.version, "fits": results}))
