"""A model's `transform`. Only the features leave the JVM, so the other columns may be of any type."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from pyspark import TaskContext
from pyspark.ml.functions import array_to_vector
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.pandas.functions import pandas_udf
from pyspark.sql.pandas.types import to_arrow_type
from pyspark.sql.types import ArrayType, DataType, DoubleType, IntegerType, StructField, StructType

from ._batches import column_named, feature_columns, serialize
from ._shipping import for_task, ship, task_worker
from ._wire import Json, pack, unpack
from .errors import KMeansError, invalid_option

_TYPES: dict[str, DataType] = {
    "predictionCol": IntegerType(),
    "distanceCol": DoubleType(),
    "probabilityCol": ArrayType(DoubleType()),
}


def _frame_of(columns: Json) -> pd.DataFrame:
    """Spark reads NaN and None as null, which is what a skipped row gets."""
    if memberships := columns.get("probabilityCol"):
        rows = memberships["data"].reshape(-1, memberships["cols"])
        columns["probabilityCol"] = [None if np.isnan(row[0]) else row for row in rows]
    return pd.DataFrame(columns)


def _label(script: str, model: bytes, request: Json, batches: Iterator[pa.RecordBatch]) -> Iterator[pd.DataFrame]:
    with task_worker(script) as worker:
        worker.hold(model)
        worker.send(pack(request))
        for batch in batches:
            for packed in serialize(batch):
                worker.send(packed)
                yield _frame_of(unpack(worker.receive()))
        worker.send(b"")


def without_missing(frame: DataFrame, features: str) -> DataFrame:
    values = feature_columns(frame, features)[0].cast("array<double>")
    # In Spark NaN equals NaN, and the test is null for a null array or element, so the filter drops those too.
    return frame.filter(~sql.array_contains(values, float("nan")))


def add_labels(frame: DataFrame, features: str, names: dict[str, str], model: bytes, request: Json) -> DataFrame:
    """`names` has the name of each column to add, by its param."""
    for kind, name in names.items():
        if name in frame.columns or list(names.values()).count(name) > 1:
            raise invalid_option(kind, f'must be another name: column "{name}" already exists.')
    inputs = feature_columns(frame, features)
    schema = pa.schema((field.name, to_arrow_type(field.dataType)) for field in frame.select(*inputs).schema)
    script = ship(frame.sparkSession.sparkContext)

    def label(frames: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        batches = (pa.RecordBatch.from_pandas(rows, schema, preserve_index=False) for rows in frames)
        try:
            yield from _label(script, model, for_task(request), batches)
        except KMeansError as error:
            task = TaskContext.get()
            raise error.in_partition(task.partitionId() if task else 0, features) from None

    result = StructType([StructField(kind, _TYPES[kind]) for kind in names])
    labels = pandas_udf(label, result)(sql.struct(*inputs))  # type: ignore[call-overload]
    labelled = frame.withColumns({name: labels[kind] for kind, name in names.items()})
    if "probabilityCol" not in names:
        return labelled
    memberships = column_named(names["probabilityCol"])
    return labelled.withColumn(names["probabilityCol"], sql.when(memberships.isNotNull(), array_to_vector(memberships)))
