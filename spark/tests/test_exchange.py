import numpy as np
import pytest
from pyspark.ml.clustering import KMeans, KMeansModel
from pyspark.mllib.clustering import KMeansModel as MllibModel
from support import blobs, frame_of, in_node, labels_of

from generalized_kmeans_spark import GeneralizedKMeansModel, KMeansError

ROWS, _ = blobs(spread=0.6)
PREDICT = "lib.readSparkModel(path).then((model) => model.predict(rows))"


@pytest.mark.parametrize("measure", ["euclidean", "cosine"])
def test_from_spark(spark, tmp_path, measure):
    frame, path = frame_of(spark, ROWS), str(tmp_path / "model")
    theirs = KMeans(k=6, distanceMeasure=measure, seed=2**62 + 1, maxIter=3, initMode="random").fit(frame)
    theirs.save(path)
    expected = labels_of(theirs, frame)
    assert in_node(PREDICT, path=path, rows=ROWS) == expected
    assert labels_of(GeneralizedKMeansModel.readSparkModel(path), frame) == expected


def test_from_mllib(spark, tmp_path):
    theirs, path = MllibModel(list(ROWS[:6])), str(tmp_path / "model")
    theirs.save(spark.sparkContext, path)
    assert in_node(PREDICT, path=path, rows=ROWS) == [theirs.predict(row) for row in ROWS]


@pytest.mark.parametrize(("divergence", "k"), [("squaredEuclidean", 6), ("spherical", 6), ("squaredEuclidean", 1)])
def test_to_spark(spark, tmp_path, divergence, k):
    path = str(tmp_path / "model")
    ours = in_node(
        "lib.kmeans(rows, k, { divergence }).then((fit) => lib.writeSparkModel(fit, path).then(() => ({ ...fit })))",
        rows=ROWS,
        k=k,
        divergence=divergence,
        path=path,
    )
    theirs = KMeansModel.load(path)
    np.testing.assert_array_equal(theirs.clusterCenters(), ours["centers"])
    assert labels_of(theirs, frame_of(spark, ROWS)) == ours["labels"]


def test_refuses_what_spark_cannot_represent(tmp_path):
    saved = in_node("lib.kmeans(rows, 2, { divergence: 'kl' }).then(JSON.stringify)", rows=ROWS)
    with pytest.raises(KMeansError, match='its divergence is "kl"'):
        GeneralizedKMeansModel.fromJSON(saved).writeSparkModel(tmp_path / "model")
    assert not list(tmp_path.iterdir())
