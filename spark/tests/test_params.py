"""These need no Spark session."""

import typing

import pytest
from support import in_node

import generalized_kmeans_spark as package
from generalized_kmeans_spark import GeneralizedKMeans, KMeans, KMeansError, KMeansModel
from generalized_kmeans_spark._warm import warm_worker
from generalized_kmeans_spark._wire import unpack

with warm_worker() as worker:
    LIBRARY = unpack(worker.ask({"operation": "defaults"}))
OFFERED = [name for name in LIBRARY if hasattr(package, name)]
SPARK_ONLY = {"featuresCol", "backend", "coresetSize", "distanceMeasure", "solver", "maxBlockSizeInMB"}


@pytest.mark.parametrize("name", OFFERED)
def test_params_are_the_librarys_options(name):
    estimator = getattr(package, name)()
    # A k of 0 stands for none, and medoids take their divergence from `distance`.
    expected = {option: None if (option, value) == ("k", 0) else value for option, value in LIBRARY[name].items()}
    expected |= {"k": 4, "maxIter": 20} if name == "BisectingKMeans" else {}
    ignored = {"features", "exclude", "weightCol", *SPARK_ONLY, *(["divergence"] if name == "KMedoids" else [])}
    found = {param.name: estimator.getOrDefault(param) for param in estimator.params if param.name not in ignored}
    assert found == {option: value for option, value in expected.items() if option not in ignored}


@pytest.mark.parametrize("name", OFFERED)
def test_every_param_has_typed_accessors(name):
    estimator = getattr(package, name)()
    for param in estimator.params:
        suffix = param.name[0].upper() + param.name[1:]
        getter, setter = (getattr(type(estimator), verb + suffix) for verb in ("get", "set"))
        assert {"value", "return"} <= typing.get_type_hints(setter).keys()
        assert getter(setter(estimator, param.name)) == param.name


def test_only_what_is_set_reaches_the_library():
    assert KMeans()._options() == {"k": 2, "maxIter": 20}
    given = KMeans(initialCenters=[[0]], distanceMeasure="cosine", handleInvalid="drop", solver="block", tol=None)
    assert given._options() == {
        "initialCenters": [[0]],
        "maxIter": 20,
        "divergence": "spherical",
        "handleInvalid": "skip",
    }


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"distanceMeasure": "kl"}, "For the others, set divergence"),
        ({"distanceMeasure": "cosine", "divergence": "kl"}, "disagrees with divergence"),
        ({"handleInvalid": "ignore"}, '"keep", "skip" or "drop"'),
    ],
)
def test_refuses(params, message):
    with pytest.raises(KMeansError, match=message) as caught:
        GeneralizedKMeans(k=2, **params)._options()
    assert caught.value.option == next(iter(params))


def test_a_model_predicts_and_keeps_its_params():
    options = {"initialCenters": [[1, 1], [9, 9]], "divergence": "kl"}
    model = KMeansModel.fromJSON(
        in_node("lib.kmeans([[1, 2], [8, 9]], 2, options).then(JSON.stringify)", options=options)
    )
    assert (model.getK(), model.getDivergence(), model.numFeatures) == (2, "kl", 2)
    assert [model.predict(row) for row in ([7, 7], (1.5, 1))] == [1, 0]
    assert model.copy().setHandleInvalid("keep").predict([1, float("nan")]) == -1
    for row, message in [
        ([1], "has 1 values, but must have 2"),
        ("text", "Expected one vector"),
        ([[1, 2]], "one vector"),
    ]:
        with pytest.raises(KMeansError, match=message):
            model.predict(row)
    with pytest.raises(KMeansError, match="Option k cannot change"):
        model.setK(3)


@pytest.mark.short
def test_refuses_spark_connect(monkeypatch):
    # A real one would need a server.
    frame = type("DataFrame", (), {"__module__": "pyspark.sql.connect.dataframe"})()
    model = KMeansModel.fromJSON(in_node("lib.kmeans([[1], [2]], 2).then(JSON.stringify)"))
    monkeypatch.setenv("SPARK_CONNECT_MODE_ENABLED", "1")
    calls = [KMeans().fit, package.StreamingKMeans(k=2).update, model.transform, model.computeCost]
    for call, argument in [*((call, frame) for call in calls), (model.save, "path"), (KMeansModel.load, "path")]:
        with pytest.raises(KMeansError, match="does not run under Spark Connect"):
            call(argument)
