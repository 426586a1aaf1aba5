"""Turns a column of vectors or arrays into the Arrow batches that the worker reads."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.ml.linalg import VectorUDT
from pyspark.mllib.linalg import VectorUDT as MllibVectorUDT
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import ArrayType, DataType, FloatType, NumericType

from .errors import KMeansError

# About the most values in a batch, once sparse vectors are expanded.
BATCH_VALUES = 2**20


def column_named(name: str) -> Column:
    """Dots and backticks in the name are taken literally."""
    return sql.col("`" + name.replace("`", "``") + "`")


def _type_of(frame: DataFrame, name: str, option: str) -> DataType:
    if name not in frame.columns:
        columns = ", ".join(frame.columns[:20])
        raise KMeansError("INVALID_DATA", f'There is no column "{name}". Set {option} to one of: {columns}.')
    return frame.schema[name].dataType


def feature_columns(frame: DataFrame, name: str) -> list[Column]:
    """`values`, and for vectors also `size` and `indices`, which are null where a vector is dense."""
    kind = _type_of(frame, name, "featuresCol")
    if isinstance(kind, VectorUDT | MllibVectorUDT):
        vector = sql.unwrap_udt(column_named(name))
        return [vector[part].alias(part) for part in ("values", "size", "indices")]
    if isinstance(kind, ArrayType) and isinstance(kind.elementType, NumericType):
        element = "float" if isinstance(kind.elementType, FloatType) else "double"
        return [column_named(name).cast(f"array<{element}>").alias("values")]
    raise KMeansError(
        "INVALID_DATA",
        f'Column "{name}" is {kind.simpleString()}, but must hold vectors or arrays of numbers. '
        "VectorAssembler makes vectors of numeric columns.",
    )


def weight_column(frame: DataFrame, name: str) -> Column:
    kind = _type_of(frame, name, "weightCol")
    if not isinstance(kind, NumericType):
        raise KMeansError("INVALID_DATA", f'Column "{name}" is {kind.simpleString()}, but weights must be numbers.')
    return column_named(name).cast("double").alias("weight")


def _widths(batch: pa.RecordBatch) -> pa.Array:
    lengths = pc.list_value_length(batch["values"])
    return (pc.coalesce(batch["size"], lengths) if "size" in batch.schema.names else lengths).fill_null(0)


def _dense(batch: pa.RecordBatch) -> pa.Array:
    values = batch["values"]
    if "size" not in batch.schema.names or batch["size"].null_count == batch.num_rows:
        return values
    widths = _widths(batch).to_numpy()
    offsets = np.concatenate([[0], np.cumsum(widths)])
    is_sparse = batch["size"].is_valid().to_numpy(zero_copy_only=False)
    stored = pc.list_value_length(values).fill_null(0).to_numpy()
    entries = values.flatten().to_numpy(zero_copy_only=False)
    from_sparse = np.repeat(is_sparse, stored)

    dense = np.zeros(offsets[-1])
    dense[np.repeat(~is_sparse, widths)] = entries[~from_sparse]
    row_starts = np.repeat(offsets[:-1], stored)[from_sparse]
    dense[row_starts + batch["indices"].flatten().to_numpy()] = entries[from_sparse]
    return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), dense, mask=values.is_null())


def serialize(batch: pa.RecordBatch, features: str, weight: str | None = None) -> Iterator[tuple[int, bytes]]:
    """Takes `feature_columns` and any `weight_column`, and yields row counts with IPC streams under these names."""
    if batch.num_rows == 0:
        return
    step = max(1, BATCH_VALUES // max(1, pc.max(_widths(batch)).as_py()))
    for start in range(0, batch.num_rows, step):
        part = batch.slice(start, step)
        table = pa.table({features: _dense(part), **({weight: part["weight"]} if weight else {})})
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, table.schema) as writer:
            writer.write_table(table)
        yield part.num_rows, sink.getvalue().to_pybytes()
