"""How a fit went."""

from typing import Any

from pyspark.sql import DataFrame

from ._batches import column_named
from ._wire import Json
from .errors import KMeansError


class Training:
    """A model as it was fitted, and its rows. Pickling leaves them behind, as it must a DataFrame."""

    def __init__(self, model: Any = None, rows: DataFrame | None = None) -> None:
        self.model = model
        self.rows = rows

    def __reduce__(self) -> tuple[type["Training"], tuple[()]]:
        return Training, ()


class KMeansSummary(dict[str, Any]):
    """The library's summary as a dictionary, and MLlib's as attributes. Both describe all the training rows."""

    def __init__(self, summary: Json, k: int, featuresCol: str, predictionCol: str, training: Training) -> None:
        super().__init__(summary, cost=float(summary["cost"]))
        self.k = k
        self.featuresCol = featuresCol
        self.predictionCol = predictionCol
        self._training = training

    @property
    def trainingCost(self) -> float:
        return float(self["cost"])

    @property
    def numIter(self) -> int:
        return int(self["iterations"])

    @property
    def clusterSizes(self) -> list[int]:
        """As in MLlib there are k, with zeros at the end if fewer clusters were found."""
        return [*self["clusterSizes"], *[0] * (self.k - len(self["clusterSizes"]))]

    @property
    def predictions(self) -> DataFrame:
        """The training rows, transformed."""
        if self._training.rows is None:
            raise KMeansError("UNSUPPORTED", "A loaded model does not have its training rows. Call transform on them.")
        labelled: DataFrame = self._training.model.transform(self._training.rows)
        return labelled

    @property
    def cluster(self) -> DataFrame:
        """Their labels alone."""
        return self.predictions.select(column_named(self.predictionCol))


class BisectingKMeansSummary(KMeansSummary):
    """Its `numIter` counts the splits."""
