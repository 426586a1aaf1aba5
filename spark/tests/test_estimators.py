import json

import numpy as np
import pytest
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.feature import VectorAssembler
from support import blobs, frame_of, in_node, labels_of, same_grouping

from generalized_kmeans_spark import (
    BisectingKMeans,
    GeneralizedKMeans,
    GeneralizedKMeansModel,
    KMedoids,
    SoftKMeans,
    StreamingKMeans,
    XMeans,
)

ROWS, TRUTH = blobs(spread=0.05)


@pytest.mark.parametrize(
    ("estimator", "params"),
    [(BisectingKMeans, {"k": 3}), (KMedoids, {"k": 3}), (GeneralizedKMeans, {"k": 3, "divergence": "l1"})],
)
def test_trains_on_the_coreset(spark, estimator, params):
    frame = frame_of(spark, ROWS)
    model = estimator(coresetSize=200, **params).fit(frame)
    assert sum(model.summary["clusterSizes"]) <= 202
    assert sum(model.summary["clusterWeights"]) == pytest.approx(len(ROWS))
    assert same_grouping(labels_of(model, frame), TRUTH)


def test_x_means_finds_k_on_a_coreset(spark):
    _, truth = blobs(6000)
    rows = 12 * np.eye(4)[truth] + np.random.default_rng(3).normal(size=(6000, 4))
    assert len(XMeans(maxK=8, coresetSize=400).fit(frame_of(spark, rows)).clusterCenters()) == 3


def test_soft_memberships_and_skipped_rows(spark):
    frame = frame_of(spark, [*ROWS.tolist(), None, [1.0, None, 1.0, 1.0]], vectors=False)
    model = SoftKMeans(k=3, beta=0.05, handleInvalid="skip", distanceCol="distance").fit(frame)
    *labelled, no_row, no_value = model.transform(frame).collect()
    expected = np.exp(-0.05 * ((ROWS[:, None] - model.clusterCenters()) ** 2).sum(axis=2))
    found = [row.probabilities.toArray() for row in labelled]
    np.testing.assert_allclose(found, expected / expected.sum(axis=1, keepdims=True), atol=1e-4)
    for row in (no_row, no_value):
        assert (row.prediction, row.distance, row.probabilities) == (-1, None, None)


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
