"""k-means over a structured stream."""

from typing import Any

from pyspark.sql import DataFrame

from ._fitting import Fit
from ._params import HasInitialCenters, HasK, SeedingParams, option
from ._rows import Rows
from ._worker import Worker
from .model import GeneralizedKMeansModel


class StreamingKMeans(SeedingParams, HasK, HasInitialCenters):
    """Pass `update` to `foreachBatch`. A micro-batch larger than the coreset is learnt through its coreset."""

    decayFactor = option("decayFactor", "the share of their weight that clusters keep for each unit of time")
    halfLife = option("halfLife", "the time in which weights halve")
    timeUnit = option("timeUnit", '"batches" or "points"')
    initialWeights = option("initialWeights", "the weight of each of initialCenters")

    def __init__(self, *, initialModel: GeneralizedKMeansModel | None = None, **params: Any) -> None:
        super().__init__()
        self.latestModel = initialModel
        if initialModel:
            self._setDefault(featuresCol=initialModel.getFeaturesCol(), predictionCol=initialModel.getPredictionCol())
            self._setDefault(weightCol=initialModel._value("weightCol") or "")
        self.setParams(**params)

    def update(self, batch: DataFrame, batchId: int | None = None) -> None:
        """Sets `latestModel`, unless the batch is empty, or is the last one again, as happens after a restart."""
        before = self.latestModel
        if before and batchId is not None and batchId == before.lastBatchId:
            return
        job = self._job("StreamingKMeans")
        if before:
            job["model"] = before.toJSON()
            for name in ("initialCenters", "initialWeights"):
                job["options"].pop(name, None)
        with Worker() as driver:
            fit = Fit(driver, job, self._value("coresetSize"))
            with Rows(batch, self.getFeaturesCol(), job["options"].get("weightCol")) as rows:
                if rows.count == 0:
                    return
                model = GeneralizedKMeansModel._fitted(fit.on_coreset(rows), self)
        model.lastBatchId = batchId
        self.latestModel = model
