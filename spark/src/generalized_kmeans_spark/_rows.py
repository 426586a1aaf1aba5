"""The rows of a DataFrame as the worker's batches, and passes over them with one worker for each partition."""

from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa
import pyspark
from pyspark.sql import DataFrame

from ._batches import feature_columns, serialize, weight_column
from ._shipping import for_task, ship, task_worker
from ._wire import Json
from .errors import KMeansError

# The most results that one worker merges, and so the most that reach the driver, unless they would pass the bytes.
FAN_IN = 64
MOST_MERGED_BYTES = 2**27

# The number of the first partition that it covers, and the worker's reply.
Result = tuple[int, bytes | KMeansError]


def _ask(script: str, request: Json, frames: Iterable[bytes]) -> bytes | KMeansError:
    """An error that would only happen again is returned, so that it reaches the driver at once and as itself."""
    try:
        with task_worker(script) as worker:
            return worker.ask(for_task(request), frames)
    except KMeansError as error:
        if error.transient:
            raise
        return error


def _replies(results: Iterable[Result]) -> list[bytes]:
    """In the order of the partitions, so that sums repeat bit for bit. It raises the first error."""
    replies = []
    for _, reply in sorted(results, key=lambda result: result[0]):
        if isinstance(reply, KMeansError):
            raise reply
        replies.append(reply)
    return replies


def _merge_level(
    results: "pyspark.RDD[tuple[int, Result]]", fan_in: int, script: str, task: str
) -> "pyspark.RDD[tuple[int, Result]]":
    def merge(group: Iterable[Result]) -> Result:
        members = list(group)
        first = min(partition for partition, _ in members)
        try:
            replies = _replies(members)
        except KMeansError as error:
            return first, error
        return first, _ask(script, {"operation": "merge", "task": task}, replies)

    groups = -(-results.getNumPartitions() // fan_in)
    return results.map(lambda item: (item[0] // fan_in, item[1])).groupByKey(groups, int).mapValues(merge)


class Rows:
    """In a `with` block, the executors keep the batches from one pass to the next."""

    def __init__(self, frame: DataFrame, features: str, weight: str | None, run: Json) -> None:
        columns = feature_columns(frame, features) + ([weight_column(frame, weight)] if weight else [])
        self._context = frame.sparkSession.sparkContext
        self._features = features
        self._run = run
        self._script = ship(self._context)

        def convert(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for packed in chain.from_iterable(map(serialize, batches)):
                yield pa.record_batch({"batch": pa.array([packed], pa.binary())})

        self._batches = frame.select(*columns).mapInArrow(convert, "batch binary").rdd.map(lambda row: bytes(row[0]))

    def __enter__(self) -> "Rows":
        # The operating system caches what fits, and the user's own cached data is not evicted.
        self._batches.persist(pyspark.StorageLevel.DISK_ONLY)
        return self

    def __exit__(self, *_: object) -> None:
        self._batches.unpersist()

    def gather(self, task: str, request: bytes, result_bytes: int) -> list[bytes]:
        """Runs a task of the worker's on each partition. Executors merge the results until few enough are left."""
        script, features = self._script, self._features
        operation = {"operation": "task", "task": task, "run": self._run}
        shared = self._context.broadcast(request)

        def visit(index: int, batches: Iterable[bytes]) -> Iterator[tuple[int, Result]]:
            rest = iter(batches)
            first = next(rest, None)
            if first is not None:
                reply = _ask(script, operation, chain([shared.value, first], rest))
                yield index, (index, reply.in_partition(index, features) if isinstance(reply, KMeansError) else reply)

        results = self._batches.mapPartitionsWithIndex(visit)
        fan_in = max(2, min(FAN_IN, MOST_MERGED_BYTES // max(1, result_bytes)))
        while results.getNumPartitions() > fan_in:
            results = _merge_level(results, fan_in, script, task)
        try:
            return _replies(results.values().collect())
        finally:
            shared.destroy()
