import json

import numpy as np
import pytest
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.feature import VectorAssembler
from support import blobs, frame_of, in_node, labels_of, same_grouping

from generalized_kmeans_spark import (
    CoresetKMeans,
    GeneralizedKMeans,
    GeneralizedKMeansModel,
    KMedoids,
    SoftKMeans,
    StreamingKMeans,
    XMeans,
)

ROWS, TRUTH = blobs(spread=0.05)


def distances(rows, centers, power):
    return (np.abs(rows[:, None] - np.array(centers)) ** power).sum(axis=2)


@pytest.mark.parametrize(
    ("estimator", "params", "measure"),
    [
        (KMedoids, {}, lambda centers: distances(ROWS, centers, 2) ** 0.5),
        (GeneralizedKMeans, {"divergence": "l1"}, lambda centers: distances(ROWS, centers, 1)),
    ],
    ids=["medoids", "l1"],
)
def test_a_model_of_the_coreset_has_a_summary_of_all_the_rows(spark, estimator, params, measure):
    weights = np.arange(len(ROWS) + 1) % 3
    frame = frame_of(spark, [*ROWS.tolist(), None], weights=weights, vectors=False)
    model = estimator(k=3, coresetSize=100, weightCol="weight", handleInvalid="keep", **params).fit(frame)
    measured = measure(model.clusterCenters())
    labels = measured.argmin(axis=1)
    assert same_grouping(labels, TRUTH)
    assert model.summary["clusterSizes"] == np.bincount(labels).tolist()
    assert model.summary["clusterWeights"] == np.bincount(labels, weights[:-1]).tolist()
    assert model.summary["skippedRows"] == 1
    assert model.summary.trainingCost == pytest.approx(measured.min(axis=1) @ weights[:-1], rel=1e-9)


@pytest.mark.parametrize(
    ("estimator", "params"),
    [(XMeans, {"maxK": 8}), (CoresetKMeans, {"k": 3, "refinementIterations": 1})],
    ids=["x-means", "coreset"],
)
def test_refines_on_all_the_rows(spark, estimator, params):
    _, truth = blobs(3000)
    rows = 12 * np.eye(4)[truth] + np.random.default_rng(3).normal(size=(3000, 4))
    model = estimator(coresetSize=400, **params).fit(frame_of(spark, rows))
    means = [rows[truth == label].mean(axis=0).tolist() for label in range(3)]
    np.testing.assert_allclose(sorted(center.tolist() for center in model.clusterCenters()), sorted(means), rtol=1e-9)
    assert sorted(model.summary.clusterSizes) == sorted(np.bincount(truth))


@pytest.mark.short
def test_soft_memberships_and_missing_values(spark):
    missing = [None, [1.0, None, 1.0, 1.0], [float("nan")] * 4]
    # One partition has only a null row, and so no width.
    frame = frame_of(spark, [*ROWS.tolist(), *missing], [600, 601], vectors=False)
    model = SoftKMeans(k=3, beta=0.05, handleInvalid="skip", distanceCol="distance").fit(frame)
    labelled = model.transform(frame).collect()
    expected = np.exp(-0.05 * distances(ROWS, model.clusterCenters(), 2))
    found = [row.probabilities.toArray() for row in labelled[:600]]
    np.testing.assert_allclose(found, expected / expected.sum(axis=1, keepdims=True), atol=1e-4)
    assert [(row.prediction, row.distance, row.probabilities) for row in labelled[600:]] == [(-1, None, None)] * 3
    assert model.setHandleInvalid("drop").transform(frame).collect() == labelled[:600]


@pytest.mark.short
def test_saves_inside_a_pipeline(spark, tmp_path):
    frame = spark.createDataFrame([(at, *row) for at, row in enumerate(ROWS.tolist())], ["id", *"abcd"])
    estimator = GeneralizedKMeans(k=3, divergence="kl", seed=1).setFeaturesCol("all").setPredictionCol("the.cluster")
    Pipeline(stages=[VectorAssembler(inputCols=[*"abcd"], outputCol="all"), estimator]).save(str(tmp_path / "plan"))
    pipeline = Pipeline.load(str(tmp_path / "plan"))
    assert pipeline.getStages()[1].getDivergence() == "kl"
    fitted = pipeline.fit(frame)
    fitted.save(str(tmp_path / "fitted"))
    loaded = PipelineModel.load(str(tmp_path / "fitted"))
    assert loaded.stages[1].uid == fitted.stages[1].uid
    assert json.loads(loaded.stages[1].toJSON()) == json.loads(fitted.stages[1].toJSON())
    assert same_grouping([row["the.cluster"] for row in loaded.transform(frame).collect()], TRUTH)


def test_a_model_with_named_columns_labels_vectors(spark):
    records = [dict(zip("abcd", row, strict=True)) for row in ROWS.tolist()]
    saved = in_node("lib.kmeans(records, 3).then(JSON.stringify)", records=records)
    assert same_grouping(labels_of(GeneralizedKMeansModel.fromJSON(saved), frame_of(spark, ROWS)), TRUTH)


def test_streaming_resumes_and_ignores_a_replayed_batch(spark, tmp_path):
    def batch(*values):
        return frame_of(spark, np.array(values).reshape(-1, 1))

    stream = StreamingKMeans(initialCenters=[[0], [100]], decayFactor=0.5)
    stream.update(batch(1.0, 3.0, 90.0), 0)
    stream.latestModel.save(str(tmp_path / "model"))
    resumed = StreamingKMeans(initialModel=GeneralizedKMeansModel.load(str(tmp_path / "model")))
    resumed.update(batch(1.0, 3.0, 90.0), 0)
    resumed.update(batch(), 1)
    resumed.update(batch(8.0, 120.0), 2)
    expected = [[(0.5 * 2 * 2 + 8) / (0.5 * 2 + 1)], [(0.5 * 90 + 120) / (0.5 + 1)]]
    np.testing.assert_allclose(resumed.latestModel.clusterCenters(), expected, rtol=1e-12)
