"""k-means over a structured stream."""

from typing import Any

from pyspark.sql import DataFrame

from ._fitting import fit
from ._options import StreamingParams
from .model import GeneralizedKMeansModel


class StreamingKMeans(StreamingParams):
    """Pass `update` to `foreachBatch`. A micro-batch larger than the coreset is learnt through its coreset."""

    _passed_on = (*StreamingParams._passed_on, "predictionCol")

    def __init__(self, *, initialModel: GeneralizedKMeansModel | None = None, **params: Any) -> None:
        super().__init__()
        self.latestModel = initialModel
        inherited = initialModel.extractParamMap() if initialModel else {}
        self._setDefault(**{param.name: value for param, value in inherited.items() if self.hasParam(param.name)})
        self.setParams(**params)

    def update(self, batch: DataFrame, batchId: int | None = None) -> None:
        """Sets `latestModel`, unless the batch is empty, or is the last one again, as happens after a restart."""
        before = self.latestModel
        if before and batchId is not None and batchId == before.lastBatchId:
            return
        options = self._options() | {"handleInvalid": self._missing_values()}
        for name in ("initialCenters", "initialWeights") if before else ():
            options.pop(name, None)
        if model := fit("StreamingKMeans", self, options, batch, before):
            model.lastBatchId = batchId
            self.latestModel = model
