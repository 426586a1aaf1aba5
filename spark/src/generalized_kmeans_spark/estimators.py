"""The pyspark.ml estimators. Each takes its params as keyword arguments."""

from typing import Any, ClassVar

from pyspark.ml import Estimator
from pyspark.ml.util import DefaultParamsReadable, DefaultParamsWritable
from pyspark.sql import DataFrame

from ._fitting import Fit
from ._params import FitParams, HasInitialCenters, HasK, IterationParams, option
from ._rows import Rows
from ._worker import Worker
from .errors import KMeansError
from .model import GeneralizedKMeansModel


class _Estimator(Estimator[GeneralizedKMeansModel], FitParams, DefaultParamsReadable[Any], DefaultParamsWritable):
    # The library's name for it.
    _name: ClassVar[str]

    def __init__(self, **params: Any) -> None:
        super().__init__()
        self.setParams(**params)

    def _fit(self, dataset: DataFrame) -> GeneralizedKMeansModel:
        job = self._job(self._name)
        with Worker() as driver:
            fit = Fit(driver, job, self._value("coresetSize"))
            with Rows(dataset, self.getFeaturesCol(), job["options"].get("weightCol")) as rows:
                if rows.count == 0:
                    raise KMeansError("INVALID_DATA", "The data has no rows.")
                is_exact = self._name == "GeneralizedKMeans" and fit.has_means
                saved = fit.in_passes(rows) if is_exact else fit.on_coreset(rows)
        return GeneralizedKMeansModel._fitted(saved, self)


class GeneralizedKMeans(_Estimator, IterationParams, HasK, HasInitialCenters):
    """Starts from the merged coresets, and then makes exact passes over all the rows. "l1" stays on the coreset."""

    _name = "GeneralizedKMeans"
    runs = option("runs", "starts to try on the coreset")
    localSearch = option("localSearch", 'whether to search the coreset for better centres: "auto", True or False')
    emptyClusterStrategy = option("emptyClusterStrategy", '"reseed" or "drop"')


class BisectingKMeans(_Estimator, IterationParams, HasK):
    """Approximate: it is trained on the merged coreset. Rows are labelled by descending its tree."""

    _name = "BisectingKMeans"
    runs = option("runs", "starts to try for each split")
    minDivisibleClusterSize = option("minDivisibleClusterSize", "the least size of a cluster that may be split")


class XMeans(_Estimator, IterationParams):
    """Approximate: it chooses k, and is trained, on the merged coreset."""

    _name = "XMeans"
    minK = option("minK", "the fewest clusters")
    maxK = option("maxK", "the most clusters")
    criterion = option("criterion", '"auto", "bic" or "aic"')


class SoftKMeans(_Estimator, IterationParams, HasK, HasInitialCenters):
    """Approximate: it is trained on the merged coreset. Its model also adds a vector of memberships."""

    _name = "SoftKMeans"
    beta = option("beta", "a membership is proportional to exp(-beta * divergence)")
    minMembership = option("minMembership", "the least membership")
    probabilityCol = option("probabilityCol", "the column of memberships")


class KMedoids(_Estimator, HasK):
    """Approximate: the medoids are chosen among the rows of the merged coreset."""

    _name = "KMedoids"
    distance = option("distance", '"euclidean", which is not squared, or a divergence')
    method = option("method", '"auto", "pam" or "clara"')
    maxIter = option("maxIter", "the most rounds of swaps")
    runs = option("runs", "starts to try")
    numSamples = option("numSamples", "samples that CLARA draws")
    sampleSize = option("sampleSize", "rows in each of CLARA's samples")

    def _fit(self, dataset: DataFrame) -> GeneralizedKMeansModel:
        if self._value("distance") == "precomputed":
            raise KMeansError("UNSUPPORTED", 'Distance "precomputed" needs the whole matrix on one machine.')
        return super()._fit(dataset)
