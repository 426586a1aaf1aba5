"""A fit, from params and a DataFrame to a model."""

from pyspark.sql import DataFrame

from ._connect import refuse_connect
from ._options import FitParams
from ._passes import run_in_passes
from ._rows import Rows
from ._wire import Json
from .model import GeneralizedKMeansModel


def fit(
    name: str, params: FitParams, options: Json, dataset: DataFrame, start: GeneralizedKMeansModel | None = None
) -> GeneralizedKMeansModel | None:
    """`name` is the library's for the estimator. Only a stream returns None, for a batch with no row to learn from."""
    refuse_connect(dataset)
    features, size = params.getFeaturesCol(), params.getCoresetSize()
    request = {"operation": "fit", "estimator": name, "options": options, "features": features, "coresetSize": size}
    with Rows(dataset, features, params._column("weightCol"), params._run_options()) as rows:
        packed = run_in_passes(request, rows, [start._packed] if start else [])
    return GeneralizedKMeansModel._fitted(packed, params, dataset) if packed else None
