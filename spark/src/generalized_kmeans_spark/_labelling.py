"""A model's `transform`. Only the features leave the JVM, so the other columns may be of any type."""

from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
from pyspark import TaskContext
from pyspark.ml.functions import array_to_vector
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.pandas.functions import pandas_udf
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import ArrayType, DataType, DoubleType, IntegerType, StructField, StructType

from ._batches import column_named, feature_columns, serialize
from ._shipping import for_task, ship, task_worker
from ._worker import Json, encode
from .errors import KMeansError

_TYPES: dict[str, DataType] = {
    "predictionCol": IntegerType(),
    "distanceCol": DoubleType(),
    "probabilityCol": ArrayType(DoubleType()),
}


def _label(script: str, request: Json, schema: pa.Schema, frames: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    with task_worker(script) as worker:
        worker.send(encode(for_task(request)))
        for frame in frames:
            batch = pa.RecordBatch.from_pandas(frame, schema, preserve_index=False)
            for _, stream in serialize(batch, request["options"]["features"]):
                worker.send(stream)
                yield pa.ipc.open_stream(worker.receive()).read_pandas()


def add_labels(frame: DataFrame, request: Json) -> DataFrame:
    options = request["options"]
    names = {kind: options[kind] for kind in _TYPES if kind in options}
    for kind, name in names.items():
        if name in frame.columns or list(names.values()).count(name) > 1:
            raise KMeansError("INVALID_OPTION", f'Column "{name}" already exists. Set {kind} to another name.')
    inputs = feature_columns(frame, options["features"])
    schema = to_arrow_schema(frame.select(*inputs).schema.toNullable())
    context = frame.sparkSession.sparkContext
    script = ship(context)

    def label(frames: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        try:
            yield from _label(script, request, schema, frames)
        except KMeansError as error:
            task = TaskContext.get()
            raise error.in_partition(task.partitionId() if task else 0) from None

    result = StructType([StructField(name, _TYPES[kind]) for kind, name in names.items()])
    labels = pandas_udf(label, result)(sql.struct(*inputs))  # type: ignore[call-overload]
    labelled = frame.withColumns({name: labels[name] for name in names.values()})
    if "probabilityCol" not in names:
        return labelled
    memberships = column_named(names["probabilityCol"])
    return labelled.withColumn(names["probabilityCol"], sql.when(memberships.isNotNull(), array_to_vector(memberships)))
