"""Turns a column of vectors or arrays into the batches that the worker reads. Sparse vectors stay sparse."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import ArrayType, DataType, FloatType, NumericType

from ._wire import Json, pack
from .errors import KMeansError

# About the most stored values in a batch.
BATCH_VALUES = 2**20
# Rows that store this share of their values are quicker to work on when dense.
DENSE_SHARE = 0.25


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
    # So say the vectors of both ml and mllib.
    if kind.simpleString() == "vector":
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


def _numbers(array: pa.Array) -> NDArray[Any]:
    """A null becomes NaN."""
    return np.asarray(array.to_numpy(zero_copy_only=False))


def _stored(batch: pa.RecordBatch) -> NDArray[np.int32]:
    return _numbers(pc.list_value_length(batch["values"]).fill_null(0))


def _is_sparse(batch: pa.RecordBatch) -> NDArray[np.bool_]:
    return _numbers(batch["size"].is_valid()) if "size" in batch.schema.names else np.zeros(batch.num_rows, bool)


def _narrowed(values: NDArray[Any]) -> NDArray[Any]:
    """Spark's vectors hold doubles, but embeddings were floats before that, and then take half the bytes."""
    with np.errstate(over="ignore"):
        singles = values.astype(np.float32, copy=False)
    return singles if (singles == values).all() else values


def _rows(batch: pa.RecordBatch, cols: int | None) -> Json:
    """Dense or compressed sparse rows, as the library takes them. `cols` is None if every row is null."""
    values = _numbers(batch["values"].flatten())
    is_sparse, is_null = _is_sparse(batch), _numbers(batch["values"].is_null())
    if not (is_sparse.any() or is_null.any()):
        return {"data": _narrowed(values), "cols": cols}

    stored = _stored(batch)
    starts = np.cumsum(stored) - stored
    indices = np.arange(len(values)) - np.repeat(starts, stored)
    if is_sparse.any():
        indices[np.repeat(is_sparse, stored)] = _numbers(batch["indices"].flatten())
    # A null row becomes a row with a missing value.
    values, indices = np.insert(values, starts[is_null], np.nan), np.insert(indices, starts[is_null], 0)
    stored = stored + is_null
    if not cols or len(values) < DENSE_SHARE * batch.num_rows * cols:
        indptr = np.concatenate([[0], np.cumsum(stored)]).astype(np.int32)
        return {"indptr": indptr, "indices": indices.astype(np.int32), "values": _narrowed(values), "cols": cols}
    dense = np.zeros((batch.num_rows, cols))
    dense[np.repeat(np.arange(batch.num_rows), stored), indices] = values
    return {"data": _narrowed(dense), "cols": cols}


def serialize(batch: pa.RecordBatch) -> Iterator[bytes]:
    """Takes `feature_columns` and any `weight_column`. A row of another width starts a new batch."""
    widths = pc.list_value_length(batch["values"])
    if "size" in batch.schema.names:
        widths = pc.coalesce(batch["size"], widths)
    widths = pc.fill_null_backward(pc.fill_null_forward(widths))
    step = max(1, BATCH_VALUES // int(_stored(batch).max(initial=1)))
    changes = np.flatnonzero(np.diff(_numbers(widths.fill_null(0)))) + 1
    for start, end in pairwise(sorted({*range(0, batch.num_rows, step), *changes.tolist(), batch.num_rows})):
        part = batch.slice(start, end - start)
        weights = {"weights": _numbers(part["weight"])} if "weight" in batch.schema.names else {}
        yield pack({"data": _rows(part, widths[start].as_py()), "count": part.num_rows, **weights})


def serialize_vector(vector: Any) -> bytes:
    """A batch of one row, from a vector of Spark's or a list of numbers."""
    try:
        if hasattr(vector, "indices"):
            row = {"values": vector.values, "size": vector.size, "indices": vector.indices}
        else:
            row = {"values": np.asarray(vector.toArray() if hasattr(vector, "toArray") else vector, np.float64)}
        return next(serialize(pa.record_batch({name: [value] for name, value in row.items()})))
    except (AttributeError, TypeError, ValueError):
        raise KMeansError("INVALID_DATA", f"Expected one vector or list of numbers, but got {vector!r:.60}.") from None
