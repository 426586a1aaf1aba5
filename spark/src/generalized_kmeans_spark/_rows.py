"""The rows of a fit: converted once, kept on the executors, and passed over by one worker for each partition."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import pyarrow as pa
from pyspark import RDD, StorageLevel
from pyspark.sql import DataFrame

from ._batches import feature_columns, serialize, weight_column
from ._shipping import for_task, ship
from ._warm import warm_worker
from ._worker import Json
from .errors import KMeansError

# The most results that one worker merges, and so the most that reach the driver.
FAN_IN = 64


class Span(NamedTuple):
    """Consecutive partitions: the first one's number, and their rows."""

    first: int
    rows: int


Result = tuple[Span, bytes | KMeansError]
Requests = Callable[[Span], Json]


def _ask(script: str, request: Json, frames: Iterable[bytes]) -> bytes | KMeansError:
    """An error that would only happen again is returned, so that it reaches the driver at once and as itself."""
    try:
        with warm_worker(script) as worker:
            return worker.ask(for_task(request), frames)
    except KMeansError as error:
        if error.transient:
            raise
        return error


def _payloads(results: Iterable[Result]) -> list[bytes]:
    """In the order of the partitions, so that sums repeat bit for bit. It raises the first error."""
    payloads = []
    for _, payload in sorted(results, key=lambda result: result[0]):
        if isinstance(payload, KMeansError):
            raise payload
        payloads.append(payload)
    return payloads


def _merge_level(
    results: RDD[tuple[int, Result]], groups: int, script: str, merge: Requests
) -> RDD[tuple[int, Result]]:
    def merge_group(group: Iterable[Result]) -> Result:
        members = list(group)
        span = Span(min(span.first for span, _ in members), sum(span.rows for span, _ in members))
        try:
            payloads = _payloads(members)
        except KMeansError as error:
            return span, error
        return span, _ask(script, merge(span), payloads)

    return results.map(lambda item: (item[0] // FAN_IN, item[1])).groupByKey(groups, int).mapValues(merge_group)


class Rows:
    """Use it in a `with` block, which frees the executors' copy."""

    def __init__(self, frame: DataFrame, features: str, weight: str | None) -> None:
        columns = feature_columns(frame, features) + ([weight_column(frame, weight)] if weight else [])
        self._script = ship(frame.sparkSession.sparkContext)

        def convert(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                for rows, stream in serialize(batch, features, weight):
                    yield pa.record_batch({"rows": [rows], "stream": pa.array([stream], pa.binary())})

        converted = frame.select(*columns).mapInArrow(convert, "rows long, stream binary")
        self._batches: RDD[tuple[int, bytes]] = converted.rdd.map(lambda row: (row[0], bytes(row[1])))

    def __enter__(self) -> "Rows":
        def measure(batches: Iterable[tuple[int, bytes]]) -> list[tuple[int, int]]:
            sizes = [(rows, len(stream)) for rows, stream in batches]
            return [(sum(rows for rows, _ in sizes), sum(size for _, size in sizes))]

        # The operating system caches what fits, and the user's own cached data is not evicted.
        self._batches.persist(StorageLevel.DISK_ONLY)
        try:
            sizes = self._batches.mapPartitions(measure).collect()
        except BaseException:
            self._batches.unpersist()
            raise
        self._counts = [rows for rows, _ in sizes]
        self.count = sum(self._counts)
        self.bytes = sum(size for _, size in sizes)
        return self

    def __exit__(self, *_: object) -> None:
        self._batches.unpersist()

    def gather(self, ask: Requests, merge: Requests | None) -> list[bytes]:
        """The replies of the partitions that have rows. With `merge`, executors reduce them to at most FAN_IN."""
        script, counts = self._script, self._counts

        def visit(index: int, batches: Iterable[tuple[int, bytes]]) -> Iterator[tuple[int, Result]]:
            streams = (stream for _, stream in batches)
            first = next(streams, None)
            if first is not None:
                span = Span(index, counts[index])
                reply = _ask(script, ask(span), chain([first], streams))
                yield index, (span, reply.in_partition(index) if isinstance(reply, KMeansError) else reply)

        results = self._batches.mapPartitionsWithIndex(visit)
        groups = len(counts)
        while merge and min(groups, sum(count > 0 for count in counts)) > FAN_IN:
            groups = -(-groups // FAN_IN)
            results = _merge_level(results, groups, script, merge)
        return _payloads(results.values().collect())
