"""The models that the estimators return."""

import copy
import os
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyspark.ml import Model, clustering
from pyspark.ml.linalg import Vector
from pyspark.ml.util import DefaultParamsReader, DefaultParamsWriter, MLReadable, MLReader, MLWritable, MLWriter
from pyspark.sql import DataFrame

from ._batches import serialize_vector
from ._connect import refuse_connect
from ._labelling import add_labels, without_missing
from ._options import (
    MEASURES,
    BisectingParams,
    CoresetParams,
    FitParams,
    HasK,
    KMeansParams,
    MedoidsParams,
    SoftParams,
    StreamingParams,
    XMeansParams,
)
from ._params import ColumnParams, Option
from ._passes import run_in_passes
from ._rows import Rows
from ._warm import warm_worker
from ._wire import Json, pack, unpack
from .errors import KMeansError, invalid_option
from .summary import BisectingKMeansSummary, KMeansSummary, Training

M = TypeVar("M", bound="GeneralizedKMeansModel")

_ADDED_COLUMNS = ("predictionCol", "distanceCol", "probabilityCol")
_MLLIB_CLASS = "org.apache.spark.ml.clustering.KMeansModel"


def _ask(operation: str, *frames: bytes, **request: Any) -> bytes:
    with warm_worker() as worker:
        return worker.ask({"operation": operation, **request}, frames)


def _model_of(packed: bytes) -> "GeneralizedKMeansModel":
    return _CLASSES.get(unpack(packed)["estimator"], GeneralizedKMeansModel)(packed)


class GeneralizedKMeansModel(Model, HasK, MLReadable[Any], MLWritable):
    """A saved model of the library. It has its estimator's params, and those about columns may still be set."""

    _summary_class: ClassVar[type[KMeansSummary]] = KMeansSummary

    probabilityCol = Option[Any]("probabilityCol", None, "the column of memberships that a soft model adds")

    def __init__(self, saved: str | bytes) -> None:
        """Use `fromJSON`, which chooses the class."""
        super().__init__()
        self._packed = _ask("fromJSON", saved.encode()) if isinstance(saved, str) else saved
        self._saved: Json = unpack(self._packed)
        self._training = Training()
        # The last micro-batch that a StreamingKMeans put into this model.
        self.lastBatchId: int | None = None
        options = {"k": len(self._saved["centers"]), **self._saved["options"]}
        measures = {divergence: measure for measure, divergence in MEASURES.items()}
        options["distanceMeasure"] = measures.get(options["divergence"], options["divergence"])
        options.pop("weightCol", None)
        self._setDefault(**{name: value for name, value in options.items() if self.hasParam(name)})

    @staticmethod
    def _fitted(packed: bytes, estimator: FitParams, dataset: DataFrame) -> "GeneralizedKMeansModel":
        """As in MLlib the model has its estimator's uid, so that a ParamMap applies to both."""
        model = _model_of(packed)._resetUid(estimator.uid)
        for param, value in estimator.extractParamMap().items():
            if estimator.isSet(param):
                model._set(**{param.name: value})
            elif param.name in estimator._passed_on:
                model._setDefault(**{param.name: value})
        model._training = Training(model.copy(), dataset)
        return model

    @classmethod
    def fromJSON(cls: type[M], saved: str) -> M:
        """Opens what `JSON.stringify(model)` or `saveModel` wrote. Its features are taken by position."""
        return cls._checked(_model_of(_ask("fromJSON", saved.encode())))

    @classmethod
    def _checked(cls: type[M], model: "GeneralizedKMeansModel") -> M:
        if not isinstance(model, cls):
            raise KMeansError("INVALID_MODEL", f"This is a {type(model).__name__}, not a {cls.__name__}.")
        return model

    def toJSON(self) -> str:
        """The text that the library's `loadModel` opens."""
        return _ask("toJSON", self._packed).decode()

    @classmethod
    def readSparkModel(cls: type[M], path: str | os.PathLike[str]) -> M:
        """Opens MLlib's KMeansModel from a folder on the driver."""
        return cls._checked(_model_of(_ask("readSparkModel", path=os.fspath(path))))

    def writeSparkModel(self, path: str | os.PathLike[str]) -> None:
        """Writes a folder on the driver that MLlib's `KMeansModel.load` opens."""
        columns = {"features": self.getFeaturesCol(), "options": {"predictionCol": self.getPredictionCol()}}
        _ask("writeSparkModel", self._packed, path=os.fspath(path), **columns)

    def setParams(self: M, **params: Any) -> M:
        for name in params:
            if self.hasParam(name) and not hasattr(ColumnParams, name) and name not in _ADDED_COLUMNS:
                raise invalid_option(name, "cannot change in a fitted model. Set it on the estimator, and fit again.")
        return super().setParams(**params)

    def getProbabilityCol(self) -> Any:
        return self.getOrDefault(self.probabilityCol)

    def setProbabilityCol(self: M, value: str) -> M:
        return self.setParams(probabilityCol=value)

    def clusterCenters(self) -> list[NDArray[np.float64]]:
        """In the transformed space, if there is an inputTransform."""
        return [np.array(center, np.float64) for center in self._saved["centers"]]

    @property
    def numFeatures(self) -> int:
        return len(self._saved["centers"][0])

    @property
    def hasSummary(self) -> bool:
        """As in MLlib, false for a loaded model. Its `summary` has all but `predictions` and `cluster` even so."""
        return self._training.model is not None

    @property
    def summary(self) -> KMeansSummary:
        """MLlib's summary, which is also a dictionary of the library's."""
        k = self._saved["options"].get("k", len(self._saved["centers"]))
        fitted = self._training.model or self
        columns = fitted.getFeaturesCol(), fitted.getPredictionCol()
        return self._summary_class(copy.deepcopy(self._saved["summary"]), k, *columns, self._training)

    def predict(self, value: Vector | ArrayLike) -> int:
        """The label of one row, found on the driver. For many rows, `transform` is far quicker."""
        batch = serialize_vector(value)
        options = {"predictionCol": "label", "handleInvalid": self._missing_values()}
        request = {"operation": "label", "options": options, "run": {}}
        try:
            with warm_worker() as worker:
                worker.hold(self._packed)
                return int(unpack(worker.ask(request, [batch]))["label"][0])
        except KMeansError as error:
            raise error.in_partition(None, self.getFeaturesCol()) from None

    def computeCost(self, dataset: DataFrame) -> float:
        """The exact sum of each row's divergence from its centre, weighted if the data has `weightCol`."""
        refuse_connect(dataset)
        weight = self._column("weightCol")
        rows = Rows(dataset, self.getFeaturesCol(), weight if weight in dataset.columns else None, self._run_options())
        request = {"operation": "cost", "options": {"handleInvalid": self._missing_values()}}
        return float(unpack(run_in_passes(request, rows, [self._packed])))

    def _transform(self, dataset: DataFrame) -> DataFrame:
        refuse_connect(dataset)
        added = [kind for kind in _ADDED_COLUMNS if kind != "probabilityCol" or kind in self._saved["options"]]
        names = {kind: name for kind in added if (name := self._column(kind))}
        options = {**{kind: kind for kind in names}, "handleInvalid": self._missing_values()}
        request = {"operation": "label", "options": options, "run": self._run_options()}
        features = self.getFeaturesCol()
        rows = without_missing(dataset, features) if self.getHandleInvalid() == "drop" else dataset
        return add_labels(rows, features, names, self._packed, request)

    def write(self) -> MLWriter:
        refuse_connect()
        return _Writer(self)

    @classmethod
    def read(cls: type[M]) -> MLReader[M]:
        refuse_connect()
        return _Reader(cls)

    @classmethod
    def load(cls: type[M], path: str) -> M:
        """Opens what `save` wrote, or a KMeansModel that MLlib saved."""
        return cls.read().load(path)


class KMeansModel(KMeansParams, GeneralizedKMeansModel):
    """The model of `KMeans` and `GeneralizedKMeans`."""


class BisectingKMeansModel(BisectingParams, GeneralizedKMeansModel):
    """It labels a row by descending its tree."""

    _summary_class = BisectingKMeansSummary


class CoresetKMeansModel(CoresetParams, GeneralizedKMeansModel):
    """The model of `CoresetKMeans`."""


class XMeansModel(XMeansParams, GeneralizedKMeansModel):
    """Its `getK()` is the k that was chosen."""


class SoftKMeansModel(SoftParams, GeneralizedKMeansModel):
    """Its `transform` also adds a vector of memberships."""


class KMedoidsModel(MedoidsParams, GeneralizedKMeansModel):
    """Its centres are training rows."""


class StreamingKMeansModel(StreamingParams, GeneralizedKMeansModel):
    """Its summary describes the latest micro-batch."""


# By the library's name for the estimator. Any other gets the base class.
_CLASSES: dict[str, type[GeneralizedKMeansModel]] = {
    "GeneralizedKMeans": KMeansModel,
    "BisectingKMeans": BisectingKMeansModel,
    "CoresetKMeans": CoresetKMeansModel,
    "XMeans": XMeansModel,
    "SoftKMeans": SoftKMeansModel,
    "KMedoids": KMedoidsModel,
    "StreamingKMeans": StreamingKMeansModel,
}


class _Writer(MLWriter):
    def __init__(self, model: GeneralizedKMeansModel) -> None:
        super().__init__()
        self._model = model

    def saveImpl(self, path: str) -> None:
        extra = {"model": self._model.toJSON(), "lastBatchId": self._model.lastBatchId}
        DefaultParamsWriter.saveMetadata(self._model, path, self.sc, extraMetadata=extra)


def _from_mllib(path: str, metadata: Json) -> GeneralizedKMeansModel:
    """MLlib does the reading, since the folder may be on any of Spark's file systems."""
    centers = clustering.KMeansModel.load(path).clusterCenters()
    return _model_of(_ask("fromMllib", pack({"centers": centers, "metadata": metadata})))


class _Reader(MLReader[M]):
    def __init__(self, expected: type[M]) -> None:
        super().__init__()
        self._expected = expected

    def load(self, path: str) -> M:
        metadata = DefaultParamsReader.loadMetadata(path, self.sc)
        if metadata["class"] == _MLLIB_CLASS:
            model = _from_mllib(path, metadata)
        elif metadata["class"].startswith(f"{__name__}."):
            model = GeneralizedKMeansModel.fromJSON(metadata["model"])
            model.lastBatchId = metadata["lastBatchId"]
        else:
            raise KMeansError("INVALID_MODEL", f"{path} holds a {metadata['class']}, which this package cannot open.")
        model._resetUid(metadata["uid"])
        DefaultParamsReader.getAndSetParams(model, metadata)
        return self._expected._checked(model)
