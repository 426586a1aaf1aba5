"""How params are kept and handed to the library, which checks them. _options.py has the params themselves."""

import difflib
import json
from typing import Any, ClassVar, TypeVar

from pyspark.ml.param import Param, Params
from pyspark.ml.param.shared import HasFeaturesCol, HasPredictionCol, HasWeightCol

from ._wire import Json
from .errors import KMeansError, invalid_option

T = TypeVar("T")
Self = TypeVar("Self", bound="ColumnParams")


def _listed(value: Any) -> Any:
    """For NumPy's arrays and numbers, and Spark's vectors."""
    array = value.toArray() if hasattr(value, "toArray") else value
    if not hasattr(array, "tolist"):
        raise TypeError(f"{value!r} is not a number, text or a list")
    return array.tolist()


def _plain(value: Any) -> Any:
    try:
        return json.loads(json.dumps(value, allow_nan=False, default=_listed))
    except (TypeError, ValueError) as error:
        raise KMeansError("INVALID_OPTION", f"Options must be finite numbers, text or lists: {error}.") from None


class Option(Param[T]):
    """A param with a default. Its value is kept as plain JSON, which is how a Pipeline saves it."""

    def __init__(self, name: str, default: T, doc: str, *, for_library: bool = True) -> None:
        super().__init__(Params._dummy(), name, doc, _plain)
        self.default = default
        self.for_library = for_library


class ColumnParams(HasFeaturesCol, HasPredictionCol, HasWeightCol):
    """What estimators and models share."""

    # The defaults that are MLlib's and not the library's.
    _mllib_defaults: ClassVar[Json] = {}

    distanceCol = Option[str | None](
        "distanceCol", None, "if set, transform adds each row's divergence from its centre"
    )
    handleInvalid = Option(
        "handleInvalid",
        "error",
        '"error", or leave rows with a missing value out of the fit: transform labels them -1 under "keep" and "skip", '
        'and removes them under "drop"',
    )
    backend = Option("backend", "auto", 'where executors compute: "auto", "cpu" or "webgpu"', for_library=False)

    def __init__(self) -> None:
        super().__init__()
        defaults = {param.name: param.default for param in self.params if isinstance(param, Option)}
        self._setDefault(**defaults | self._mllib_defaults)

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

    def setFeaturesCol(self: Self, value: str) -> Self:
        return self.setParams(featuresCol=value)

    def setPredictionCol(self: Self, value: str) -> Self:
        return self.setParams(predictionCol=value)

    def setWeightCol(self: Self, value: str | None) -> Self:
        return self.setParams(weightCol=value)

    def getDistanceCol(self) -> str | None:
        return self.getOrDefault(self.distanceCol)

    def setDistanceCol(self: Self, value: str | None) -> Self:
        return self.setParams(distanceCol=value)

    def getHandleInvalid(self) -> str:
        return self.getOrDefault(self.handleInvalid)

    def setHandleInvalid(self: Self, value: str) -> Self:
        return self.setParams(handleInvalid=value)

    def getBackend(self) -> str:
        return self.getOrDefault(self.backend)

    def setBackend(self: Self, value: str) -> Self:
        return self.setParams(backend=value)

    def _column(self, param: str) -> str | None:
        """As in Spark, an empty name means no column."""
        return (self.getOrDefault(param) or None) if self.hasParam(param) and self.isDefined(param) else None

    def _run_options(self) -> Json:
        return {"backend": self.getBackend()}

    def _missing_values(self) -> str:
        """`handleInvalid` as the library knows it."""
        given = self.getHandleInvalid()
        if given not in ("error", "keep", "skip", "drop"):
            raise invalid_option("handleInvalid", f'must be "error", "keep", "skip" or "drop", but is {given!r}.')
        return "error" if given == "error" else "skip"
