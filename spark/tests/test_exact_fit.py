import numpy as np
import pytest
from pyspark.ml.linalg import Vectors
from support import blobs, frame_of, in_node, labels_of, same_grouping

from generalized_kmeans_spark import GeneralizedKMeans, _rows

ROWS, TRUTH = blobs()
WEIGHTS = np.random.default_rng(2).uniform(0.5, 2, len(ROWS))
# Too many centres for three blobs, so that every iteration moves them.
START = {"initialCenters": ROWS[:5], "maxIter": 2, "tol": 0}


def expect_as_on_one_machine(model, rows, options, weights=WEIGHTS):
    expected = in_node(
        "new lib.GeneralizedKMeans(options).fit(rows, { weights })", options=options, rows=rows, weights=weights
    )
    np.testing.assert_allclose(model.clusterCenters(), expected["centers"], rtol=1e-9)
    assert model.summary["cost"] == pytest.approx(expected["summary"]["cost"], rel=1e-9)
    for name in ("iterations", "clusterSizes"):
        assert model.summary[name] == expected["summary"][name]


@pytest.mark.parametrize("divergence", ["squaredEuclidean", "kl", "spherical"])
@pytest.mark.parametrize("cuts", [[], [0, 1, 1, 450, 600]], ids=["whole", "uneven and empty"])
def test_matches_one_machine(spark, divergence, cuts):
    options = {**START, "divergence": divergence}
    frame = frame_of(spark, ROWS, cuts, WEIGHTS, vectors=bool(cuts))
    expect_as_on_one_machine(GeneralizedKMeans(weightCol="weight", **options).fit(frame), ROWS, options)


def test_matches_plain_lloyd(spark):
    def divergences(centers):
        return (ROWS[:, None] * np.log(ROWS[:, None] / centers) - ROWS[:, None] + centers).sum(axis=2)

    centers = ROWS[:5]
    for _ in range(2):
        labels = divergences(centers).argmin(axis=1)
        centers = np.array([ROWS[labels == label].mean(axis=0) for label in range(5)])
    frame = frame_of(spark, ROWS)
    model = GeneralizedKMeans(divergence="kl", distanceCol="distance", **START).fit(frame)
    np.testing.assert_allclose(model.clusterCenters(), centers, rtol=1e-9)
    labelled = model.transform(frame).collect()
    assert [row.prediction for row in labelled] == divergences(centers).argmin(axis=1).tolist()
    np.testing.assert_allclose([row.distance for row in labelled], divergences(centers).min(axis=1), rtol=1e-9)
    assert model.computeCost(frame) == pytest.approx(divergences(centers).min(axis=1).sum(), rel=1e-9)


def test_sparse_vectors_standardizing_and_reseeding(spark):
    rows = np.where(ROWS < 1, 0, ROWS)
    vectors = [
        Vectors.sparse(4, {col: value for col, value in enumerate(row) if value}) if at % 3 else Vectors.dense(row)
        for at, row in enumerate(rows)
    ]
    options = {"initialCenters": [[0, 0, 0, 0], [1, 0, 0, 0], [99] * 4], "inputTransform": "standardize", "maxIter": 1}
    frame = frame_of(spark, vectors, weights=WEIGHTS)
    model = GeneralizedKMeans(weightCol="weight", **options).fit(frame)
    expect_as_on_one_machine(model, rows, options)
    assert labels_of(model, frame) == in_node("lib.loadModel(saved).predict(rows)", saved=model.toJSON(), rows=rows)


def test_starts_from_coresets_merged_on_executors(spark, monkeypatch):
    monkeypatch.setattr(_rows, "FAN_IN", 2)
    rows, truth = blobs(1500, spread=0.05)
    frame = frame_of(spark, rows, [500, 500, 1000])
    model = GeneralizedKMeans(k=3, seed=4, coresetSize=90).fit(frame)
    means = [rows[truth == label].mean(axis=0).tolist() for label in range(3)]
    np.testing.assert_allclose(sorted(center.tolist() for center in model.clusterCenters()), sorted(means), rtol=1e-9)
    assert same_grouping(labels_of(model, frame), truth)
    assert spark.sparkContext._jsc.getPersistentRDDs().isEmpty()
