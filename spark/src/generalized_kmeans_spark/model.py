"""The model that every estimator returns."""

import json
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyspark.ml import Model
from pyspark.ml.util import DefaultParamsReader, DefaultParamsWriter, MLReadable, MLReader, MLWritable, MLWriter
from pyspark.sql import DataFrame

from ._labelling import add_labels
from ._params import ColumnParams, option
from ._rows import Rows
from ._worker import Json, Worker


def _ask(**request: Any) -> str:
    with Worker() as worker:
        return worker.ask(request).decode()


class GeneralizedKMeansModel(Model, ColumnParams, MLReadable["GeneralizedKMeansModel"], MLWritable):
    """A saved model of the library, with the params that say which columns it reads and adds."""

    probabilityCol = option("probabilityCol", "the column of memberships that a soft model adds")

    def __init__(self, saved: str) -> None:
        """Use `fromJSON`, which checks the text."""
        super().__init__()
        self._json = saved
        self._saved: Json = json.loads(saved)
        # The last micro-batch that a StreamingKMeans put into this model.
        self.lastBatchId: int | None = None
        options = self._saved["options"]
        inherited = ("predictionCol", "distanceCol", "probabilityCol", "handleInvalid")
        self._setDefault(**{name: options[name] for name in inherited if name in options})

    @classmethod
    def _fitted(cls, saved: str, estimator: ColumnParams) -> "GeneralizedKMeansModel":
        model = cls(saved)
        return model.setParams(**{param.name: estimator._value(param.name) for param in model.params})

    @classmethod
    def fromJSON(cls, saved: str) -> "GeneralizedKMeansModel":
        """Opens what `JSON.stringify(model)` or `saveModel` wrote. Its features are taken by position."""
        return cls(_ask(operation="load", model=saved))

    def toJSON(self) -> str:
        """The text that the library's `loadModel` opens."""
        return self._json

    @classmethod
    def readSparkModel(cls, path: str | os.PathLike[str]) -> "GeneralizedKMeansModel":
        """Opens MLlib's KMeansModel from a folder on the driver."""
        return cls(_ask(operation="readSparkModel", path=os.fspath(path)))

    def writeSparkModel(self, path: str | os.PathLike[str]) -> None:
        """Writes a folder on the driver that MLlib's `KMeansModel.load` opens."""
        options = {**self._saved["options"], "predictionCol": self.getPredictionCol()}
        saved = {**self._saved, "options": options, "features": [self.getFeaturesCol()], "columns": None}
        _ask(operation="writeSparkModel", model=json.dumps(saved), path=os.fspath(path))

    def clusterCenters(self) -> list[NDArray[np.float64]]:
        """In the transformed space, if there is an inputTransform."""
        return [np.array([float(value) for value in center]) for center in self._saved["centers"]]

    @property
    def summary(self) -> Json:
        """The library's summary: cost, iterations, converged, costHistory, clusterSizes, warnings and backend."""
        summary: Json = json.loads(self._json)["summary"]
        return {**summary, "cost": float(summary["cost"])}

    def computeCost(self, dataset: DataFrame) -> float:
        """The exact sum of each row's divergence from its centre, weighted if the data has `weightCol`."""
        request = self._request("cost")
        weight = request["options"].get("weightCol")
        with Rows(dataset, self.getFeaturesCol(), weight if weight in dataset.columns else None) as rows:
            return sum((float(json.loads(cost)) for cost in rows.gather(lambda _: request, None)), 0.0)

    def _transform(self, dataset: DataFrame) -> DataFrame:
        return add_labels(dataset, self._request("transform"))

    def _request(self, operation: str) -> Json:
        options = self._options()
        if "probabilityCol" not in self._saved["options"]:
            options.pop("probabilityCol", None)
        return {"operation": operation, "model": self._json, "options": options, "run": self._run_options()}

    def write(self) -> MLWriter:
        return _Writer(self)

    @classmethod
    def read(cls) -> MLReader["GeneralizedKMeansModel"]:
        return _Reader()


class _Writer(MLWriter):
    def __init__(self, model: GeneralizedKMeansModel) -> None:
        super().__init__()
        self._model = model

    def saveImpl(self, path: str) -> None:
        extra = {"model": self._model.toJSON(), "lastBatchId": self._model.lastBatchId}
        DefaultParamsWriter.saveMetadata(self._model, path, self.sc, extraMetadata=extra)


class _Reader(MLReader[GeneralizedKMeansModel]):
    def load(self, path: str) -> GeneralizedKMeansModel:
        name = f"{GeneralizedKMeansModel.__module__}.{GeneralizedKMeansModel.__name__}"
        metadata = DefaultParamsReader.loadMetadata(path, self.sc, expectedClassName=name)
        model = GeneralizedKMeansModel.fromJSON(metadata["model"])
        model.lastBatchId = metadata["lastBatchId"]
        model._resetUid(metadata["uid"])
        DefaultParamsReader.getAndSetParams(model, metadata)
        return model
