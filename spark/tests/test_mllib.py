"""The same programs, run against MLlib and against this package."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pyspark.ml import clustering
from pyspark.ml.evaluation import ClusteringEvaluator
from pyspark.ml.linalg import Vectors
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder, TrainValidationSplit
from support import blobs, frame_of

import generalized_kmeans_spark as ours
from generalized_kmeans_spark import _shipping

ROWS, _ = blobs(90, spread=0.05)


@pytest.fixture(scope="module")
def frame(spark):
    rows = frame_of(spark, ROWS, weights=1 + np.arange(len(ROWS)) % 3).cache()
    yield rows
    rows.unpersist()


def program(package, name, frame, path, **params):
    """What it returns does not depend on how the clusters are numbered."""
    estimator = getattr(package, name)(**params).setK(3).setSeed(2**62 + 1).setPredictionCol("group")
    model = estimator.setWeightCol("weight").fit(frame)
    summary, centers = model.summary, np.array(model.clusterCenters())
    order = centers.argmax(axis=1).argsort()
    place = order.argsort()
    model.write().overwrite().save(path)
    loaded = getattr(package, f"{name}Model").load(path).setPredictionCol("again")
    exact = {
        "classes": (type(model).__name__, type(summary).__name__, type(loaded).__name__),
        "summary": (model.hasSummary, summary.k, summary.featuresCol, summary.predictionCol, summary.numIter > 0),
        "sizes": [summary.clusterSizes[cluster] for cluster in order],
        "predictions": (summary.predictions.dtypes, [place[row.group] for row in summary.predictions.collect()]),
        "cluster": summary.cluster.columns,
        "predict": [place[model.predict(row)] for row in (Vectors.dense(ROWS[0]), Vectors.sparse(4, {2: 9.0}))],
        "getters": (model.getK(), model.getMaxIter(), model.getSeed(), model.getDistanceMeasure()),
        "columns": (model.getFeaturesCol(), model.getWeightCol(), model.uid == estimator.uid),
        "loaded": (loaded.hasSummary, loaded.getK(), loaded.uid == model.uid, loaded.transform(frame).columns),
    }
    return exact, centers[order], summary.trainingCost


@pytest.mark.parametrize(
    ("name", "params"),
    [
        pytest.param("KMeans", {"solver": "row", "maxBlockSizeInMB": 1.0}, marks=pytest.mark.short),
        ("KMeans", {"distanceMeasure": "cosine", "maxIter": 5}),
        ("BisectingKMeans", {"maxIter": 3}),
    ],
)
def test_a_program_needs_only_its_import_changed(frame, tmp_path, name, params):
    expected, found = (program(package, name, frame, str(tmp_path / "m"), **params) for package in (clustering, ours))
    assert found[0] == expected[0]
    np.testing.assert_allclose(found[1], expected[1], rtol=1e-9)
    # MLlib reports the cost of the centres before its last update, which under cosine still moved.
    assert found[2] == pytest.approx(expected[2], rel=0.05 if "distanceMeasure" in params else 1e-9)


@pytest.mark.short
@pytest.mark.parametrize("name", ["KMeans", "BisectingKMeans"])
def test_has_mllibs_params_and_defaults(spark, name):
    theirs, own = getattr(clustering, name)(), getattr(ours, name)()
    for param in theirs.params:
        assert own.isDefined(param.name) == theirs.isDefined(param.name)
        if theirs.isDefined(param) and param.name != "seed":
            assert own.getOrDefault(param.name) == theirs.getOrDefault(param)
    for kind in (name, f"{name}Model", f"{name}Summary"):
        members = {member for member in dir(getattr(clustering, kind)) if not member.startswith("_")}
        assert members <= {*dir(getattr(ours, kind)), "k", "featuresCol", "predictionCol"}


def test_loads_what_mllib_saved(frame, tmp_path):
    theirs = clustering.KMeans(k=3, initMode="random", maxIter=1, predictionCol="group").fit(frame)
    theirs.save(str(tmp_path / "model"))
    model = ours.KMeansModel.load(str(tmp_path / "model"))
    assert model.transform(frame).collect() == theirs.transform(frame).collect()
    assert (model.getK(), model.getInitMode(), model.getSeed()) == (3, "random", theirs.getSeed())
    with pytest.raises(ours.KMeansError, match="This is a KMeansModel, not a BisectingKMeansModel"):
        ours.BisectingKMeansModel.load(str(tmp_path / "model"))


def test_a_summary_is_also_a_dictionary(spark):
    model = ours.KMeans(k=3).fit(frame_of(spark, np.array([[1.0], [1.0], [4.0]])))
    assert (sorted(model.summary["clusterSizes"]), sorted(model.summary.clusterSizes)) == ([1, 2], [0, 1, 2])
    assert pickle.loads(pickle.dumps(model.summary)) == model.summary
    loaded = ours.KMeansModel.fromJSON(model.toJSON())
    assert (loaded.hasSummary, loaded.summary.trainingCost) == (False, 0)
    with pytest.raises(ours.KMeansError, match="does not have its training rows"):
        loaded.summary.predictions.count()


@pytest.mark.parametrize(("tuner", "params"), [(CrossValidator, {"numFolds": 2}), (TrainValidationSplit, {})])
def test_tunes_in_parallel(frame, tuner, params):
    estimator = ours.KMeans()
    grid = ParamGridBuilder().addGrid(estimator.k, [2, 3]).build()
    tuning = tuner(estimator=estimator, estimatorParamMaps=grid, evaluator=ClusteringEvaluator(), seed=1, **params)
    assert tuning.setParallelism(2).fit(frame).bestModel.getK() == 3


def test_threads_ship_the_package_once_and_wait_for_it():
    class Context:
        def __init__(self):
            self.files = []

        def addFile(self, path):
            # Long enough for every thread to arrive.
            time.sleep(0.05)
            self.files.append(path)

        addPyFile = addFile

    context = Context()
    with ThreadPoolExecutor(4) as pool:
        seen = list(pool.map(lambda _: _shipping.ship(context) and len(context.files), range(4)))
    assert seen == [2] * 4
