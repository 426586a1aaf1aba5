"""The two ways to fit: in exact passes over all the rows, or on their merged coresets."""

import json
import math

from ._rows import Rows, Span
from ._worker import Json, Worker

ROWS_PER_CENTER = 200
LEAST_ROWS = 16_384
# Wide rows get a smaller coreset, but never fewer than a few rows for each centre.
MOST_BYTES = 2**27
LEAST_ROWS_PER_CENTER = 8
LEAST_ROWS_PER_PARTITION = 64
# The rough clustering that steers the sampling costs a pass with this many centres.
MOST_ROUGH_CENTERS = 32


class Fit:
    """One fit, with `driver` as the worker on this machine. `job` has the estimator, its options and run options."""

    def __init__(self, driver: Worker, job: Json, coreset_size: int | None) -> None:
        self._driver = driver
        self._options: Json = job["options"]
        features = self._options["features"]
        self._job = {**job, "columns": {"features": features, "weightCol": f"{features} weight"}}
        self._coreset_size = coreset_size
        resolved = json.loads(driver.ask({**job, "operation": "resolve"}))
        self._k: int = resolved["k"]
        self._space: Json = resolved["space"]

    @property
    def has_means(self) -> bool:
        """Medians cannot be merged from the partitions."""
        return self._space["divergence"] not in ("l1", "manhattan")

    def on_coreset(self, rows: Rows) -> str:
        return self._driver.ask(self._on_driver("fitCoreset"), self._coresets(rows)).decode()

    def in_passes(self, rows: Rows) -> str:
        job, driver = self._job, self._driver
        parts = rows.gather(lambda _: {**job, "operation": "describe"}, lambda _: {"operation": "mergeStatistics"})
        needs_start = "initialCenters" not in self._options or self._options.get("localSearch") is True
        request = {**self._on_driver("fitInSteps"), "statistics": [json.loads(part) for part in parts]}
        reply = json.loads(driver.ask(request, self._coresets(rows) if needs_start else []))
        while "pass" in reply:
            driver.send_list(self._sums(rows, reply["pass"]))
            reply = json.loads(driver.receive())
        return str(reply["model"])

    def _on_driver(self, operation: str) -> Json:
        """The library chooses the driver's backend, since the driver may lack the executors' GPUs."""
        return {**self._job, "operation": operation, "run": {}}

    def _sums(self, rows: Rows, asked: Json) -> list[bytes]:
        request = {**self._job, "operation": "sum", "pass": asked}
        return rows.gather(lambda _: request, lambda _: {"operation": "mergeSums"})

    def _coresets(self, rows: Rows) -> list[bytes]:
        """Each partition gives its share of the rows, so together they make one coreset of about the size wanted."""
        k, total, seed = self._k, rows.count, self._options.get("seed", 0)
        affordable = min(max(LEAST_ROWS, ROWS_PER_CENTER * k), MOST_BYTES * total // rows.bytes)
        size = self._coreset_size or max(LEAST_ROWS_PER_CENTER * k, affordable)
        columns = self._job["columns"]
        own_columns = {name: self._options[name] for name in columns if name in self._options}
        base = {"operation": "coreset", "run": self._job["run"], "columns": columns}
        space = self._space

        def request(span: Span, names: Json, slack: int) -> Json:
            share = max(LEAST_ROWS_PER_PARTITION, math.ceil(slack * size * span.rows / total))
            coreset = {"size": share, "k": min(k, MOST_ROUGH_CENTERS), "seed": (seed + span.first) % 2**53}
            return {**base, "options": {**space, **names}, "coreset": coreset}

        # A merge samples again only where the least size of many small partitions has added up.
        return rows.gather(lambda span: request(span, own_columns, 1), lambda span: request(span, columns, 2))
