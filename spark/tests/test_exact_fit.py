import numpy as np
import pytest
from pyspark.ml.feature import HashingTF
from pyspark.ml.linalg import Vectors
from support import blobs, frame_of, in_node, labels_of, same_grouping

from generalized_kmeans_spark import BisectingKMeans, GeneralizedKMeans, SoftKMeans, _rows

ROWS, TRUTH = blobs()
WEIGHTS = np.random.default_rng(2).uniform(0.5, 2, len(ROWS))
# Too many centres for three blobs, so that every iteration moves them.
START = {"initialCenters": ROWS[:5], "maxIter": 2, "tol": 0}


def expect_as_on_one_machine(model, rows, options, weights=WEIGHTS, name="GeneralizedKMeans"):
    fit = "new lib[name](options).fit(rows, { weights })"
    expected = in_node(fit, name=name, options=options, rows=rows, weights=weights)
    np.testing.assert_allclose(model.clusterCenters(), expected["centers"], rtol=1e-9)
    assert model.summary["cost"] == pytest.approx(expected["summary"]["cost"], rel=1e-9)
    for name in ("iterations", "clusterSizes"):
        assert model.summary[name] == expected["summary"][name]


@pytest.mark.parametrize(
    ("divergence", "cuts"), [("squaredEuclidean", []), ("kl", [0, 1, 1, 450, 600]), ("spherical", [450])]
)
def test_matches_one_machine(spark, divergence, cuts):
    options = {**START, "divergence": divergence}
    frame = frame_of(spark, ROWS, cuts, WEIGHTS, vectors=bool(cuts))
    expect_as_on_one_machine(GeneralizedKMeans(weightCol="weight", **options).fit(frame), ROWS, options)


def test_soft_k_means_matches_one_machine(spark):
    options = {**START, "beta": 0.3}
    model = SoftKMeans(weightCol="weight", **options).fit(frame_of(spark, ROWS, weights=WEIGHTS))
    expect_as_on_one_machine(model, ROWS, options, name="SoftKMeans")


def test_bisecting_matches_one_machine_and_counts_all_the_rows(spark):
    rows, _ = blobs(spread=0.05)
    # No leaf has this many of the coreset's rows, and only the last split is too small for it among all the rows.
    options = {"k": 4, "minDivisibleClusterSize": 300, "tol": 0}
    model = BisectingKMeans(coresetSize=60, **options).fit(frame_of(spark, rows))
    expected = in_node("new lib.BisectingKMeans(options).fit(rows)", options=options, rows=rows)
    assert len(expected["centers"]) == 3
    np.testing.assert_allclose(sorted(map(list, model.clusterCenters())), sorted(expected["centers"]), rtol=1e-9)
    assert sorted(model.summary["clusterSizes"]) == sorted(expected["summary"]["clusterSizes"])


@pytest.mark.short
def test_hashed_text(spark):
    topics = [[f"{topic}{word}" for word in range(8)] for topic in "ab"]
    random = np.random.default_rng(5)
    texts = [(at, random.choice(topics[at % 2], 20).tolist()) for at in range(80)]
    frame = HashingTF(inputCol="words", outputCol="features").transform(spark.createDataFrame(texts, ["id", "words"]))
    model = GeneralizedKMeans(k=2, divergence="generalizedI", coresetSize=30).fit(frame)
    labelled = model.transform(frame).collect()
    assert same_grouping([row.prediction for row in labelled], [row.id % 2 for row in labelled])
    mean = np.mean([row.features.toArray() for row in labelled if row.prediction == 0], axis=0)
    np.testing.assert_allclose(model.clusterCenters()[0], mean, rtol=1e-9)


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
