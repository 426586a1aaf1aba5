"""The pyspark.ml estimators. Each takes its params as keyword arguments."""

from typing import Any, ClassVar, TypeVar, cast

from pyspark.ml import Estimator
from pyspark.ml.util import DefaultParamsReadable, DefaultParamsWritable
from pyspark.sql import DataFrame

from ._fitting import fit
from ._options import BisectingParams, CoresetParams, FitParams, KMeansParams, MedoidsParams, SoftParams, XMeansParams
from ._wire import Json
from .errors import KMeansError
from .model import (
    BisectingKMeansModel,
    CoresetKMeansModel,
    GeneralizedKMeansModel,
    KMeansModel,
    KMedoidsModel,
    SoftKMeansModel,
    XMeansModel,
)

M = TypeVar("M", bound=GeneralizedKMeansModel)


class _Estimator(Estimator[M], FitParams, DefaultParamsReadable[Any], DefaultParamsWritable):
    # The library's name for it.
    _name: ClassVar[str]

    def __init__(self, **params: Any) -> None:
        super().__init__()
        self.setParams(**params)

    def _fit(self, dataset: DataFrame) -> M:
        return cast(M, fit(self._name, self, self._options(), dataset))


class GeneralizedKMeans(KMeansParams, _Estimator[KMeansModel]):
    """Starts from a coreset, and then makes exact passes over all the rows. "l1" stays on the coreset."""

    _name = "GeneralizedKMeans"


class KMeans(GeneralizedKMeans):
    """GeneralizedKMeans with the defaults of MLlib's KMeans."""

    _mllib_defaults: ClassVar[Json] = {"k": 2, "maxIter": 20}
    _passed_on = (*FitParams._passed_on, "initMode")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        # For programs that read it. Unless it is set, the library chooses the start.
        self._setDefault(initMode="k-means||")


class BisectingKMeans(BisectingParams, _Estimator[BisectingKMeansModel]):
    """Splits the costliest leaves, a level of the tree at a time, with exact passes over all the rows."""

    _name = "BisectingKMeans"
    _mllib_defaults: ClassVar[Json] = {"k": 4, "maxIter": 20}


class CoresetKMeans(CoresetParams, _Estimator[CoresetKMeansModel]):
    """Fits a coreset, and then makes at most `refinementIterations` iterations on all the rows."""

    _name = "CoresetKMeans"


class XMeans(XMeansParams, _Estimator[XMeansModel]):
    """Chooses k on a coreset, and then refines those centres with exact passes over all the rows."""

    _name = "XMeans"


class SoftKMeans(SoftParams, _Estimator[SoftKMeansModel]):
    """Starts from a coreset, and then makes exact passes over all the rows."""

    _name = "SoftKMeans"


class KMedoids(MedoidsParams, _Estimator[KMedoidsModel]):
    """Approximate: the medoids are chosen among the rows of a coreset."""

    _name = "KMedoids"

    def _fit(self, dataset: DataFrame) -> KMedoidsModel:
        if self.getDistance() == "precomputed":
            raise KMeansError("UNSUPPORTED", 'Distance "precomputed" needs the whole matrix on one machine.')
        return super()._fit(dataset)
