"""Params. They have the names of the library's options, and the library checks them and supplies their defaults."""

import difflib
import json
from typing import Any, TypeVar

from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.param.shared import HasFeaturesCol, HasPredictionCol, HasWeightCol

from ._worker import Json, encode
from .errors import KMeansError

Self = TypeVar("Self", bound="ColumnParams")

# The params that are not options of the library's estimators.
_OWN = ("featuresCol", "backend", "coresetSize")


def option(name: str, doc: str) -> Param[Any]:
    """Its value is kept as plain JSON, which is how a Pipeline saves it."""
    return Param(Params._dummy(), name, doc, lambda value: json.loads(encode(value)))


class ColumnParams(HasFeaturesCol, HasPredictionCol, HasWeightCol):
    """What estimators and models share. Every param `name` has `getName()` and `setName(value)`."""

    distanceCol = option("distanceCol", "if set, transform adds each row's divergence from its centre")
    handleInvalid = option("handleInvalid", '"error", or "skip" to leave out rows with a missing value')
    backend = option("backend", 'where executors compute: "auto", "cpu" or "webgpu"')

    def setParams(self: Self, **params: Any) -> Self:
        """None puts a param back to its default."""
        names = [param.name for param in self.params]
        for name, value in params.items():
            if name not in names:
                advice = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, names, 1))
                raise KMeansError("INVALID_OPTION", f"{type(self).__name__} has no param {name}.{advice}")
            if value is None:
                self.clear(self.getParam(name))
            else:
                self._set(**{name: value})
        return self

    def __getattr__(self, accessor: str) -> Any:
        verb, name = accessor[:3], accessor[3:4].lower() + accessor[4:]
        if verb not in ("get", "set") or not isinstance(getattr(type(self), name, None), Param):
            raise AttributeError(f"{type(self).__name__} has no attribute {accessor}")
        return (lambda: self._value(name)) if verb == "get" else (lambda value: self.setParams(**{name: value}))

    def _value(self, name: str) -> Any:
        """None if it is left to the library."""
        return self.getOrDefault(name) if self.hasParam(name) and self.isDefined(name) else None

    def _run_options(self) -> Json:
        return {"backend": self._value("backend") or "auto"}

    def _options(self) -> Json:
        values = {param.name: self._value(param.name) for param in self.params if param.name not in _OWN}
        # As in Spark, an empty name means no column.
        given = {name: value for name, value in values.items() if value is not None and value != ""}
        return {**given, "features": self.getFeaturesCol()}


class FitParams(ColumnParams):
    smoothing = option("smoothing", "evaluates D(x + smoothing, c + smoothing), which allows zeros")
    inputTransform = option("inputTransform", '"none", "log1p", "epsilonShift", "normalizeL1" or "standardize"')
    shiftValue = option("shiftValue", 'what "epsilonShift" adds')
    seed = option("seed", "an integer within 2^53 of 0")
    coresetSize: Param[int] = Param(Params._dummy(), "coresetSize", "rows in the merged coreset", TypeConverters.toInt)

    def _job(self, estimator: str) -> Json:
        size = self._value("coresetSize")
        if size is not None and size < max(1, self._value("k") if isinstance(self._value("k"), int) else 1):
            raise KMeansError("INVALID_OPTION", f"Option coresetSize is {size}, but must be at least k.")
        return {"estimator": estimator, "options": self._options(), "run": self._run_options()}


class HasK(Params):
    k = option("k", "the most clusters to find")


class HasInitialCenters(Params):
    initialCenters = option("initialCenters", "centres to start from, in the transformed space")


class SeedingParams(FitParams):
    divergence = option("divergence", 'such as "squaredEuclidean", "kl", "itakuraSaito", "spherical" or "l1"')
    initMode = option("initMode", 'how the coreset is seeded: "k-means++", "k-means||" or "random"')
    initSteps = option("initSteps", 'rounds of "k-means||"')


class IterationParams(SeedingParams):
    maxIter = option("maxIter", "the most iterations")
    tol = option("tol", "stops when an iteration lowers the cost by at most this share")
