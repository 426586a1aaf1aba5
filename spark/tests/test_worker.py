"""The worker and its wire, with no Spark session."""

import shutil

import numpy as np
import pyarrow as pa
import pytest
from support import ROOT, blobs

from generalized_kmeans_spark import KMeansError
from generalized_kmeans_spark._batches import serialize
from generalized_kmeans_spark._wire import pack, unpack
from generalized_kmeans_spark._worker import SCRIPT, Worker


def ask_sums(script, batch, centers, **run):
    sweep = {"centers": {"data": centers, "rows": len(centers), "cols": centers.shape[1]}, "worstRows": 0}
    settings = {"divergence": "squaredEuclidean", "inputTransform": "none"}
    request = {"settings": settings, "transform": {"name": "none"}, "cols": centers.shape[1], "request": sweep}
    with Worker(str(script)) as worker:
        return worker.ask({"operation": "task", "task": "sums", "run": run}, [pack(request), *serialize(batch)])


def sums(script, rows, centers, **run):
    return unpack(ask_sums(script, pa.record_batch({"values": rows.tolist()}), centers, **run))["result"]


def test_finds_webgpu_through_node_path(tmp_path, monkeypatch):
    script, (rows, _) = shutil.copy(SCRIPT, tmp_path), blobs()
    monkeypatch.delenv("NODE_PATH", raising=False)
    with pytest.raises(KMeansError, match="webgpu package"):
        sums(script, rows, rows[:5], backend="webgpu")
    monkeypatch.setenv("NODE_PATH", str(ROOT / "node_modules"))
    on_gpu = sums(script, rows, rows[:5], backend="webgpu")
    assert on_gpu["execution"]["backend"] == "webgpu"
    np.testing.assert_array_equal(on_gpu["sums"], sums(script, rows, rows[:5], backend="cpu")["sums"])


def test_a_reply_larger_than_the_pipe_after_threads_have_started():
    rows = np.random.default_rng(1).normal(size=(20_000, 64))
    reply = ask_sums(SCRIPT, pa.record_batch({"values": rows.tolist()}), rows[:256], threads=2)
    found = unpack(reply)["result"]
    assert found["execution"]["plan"]["threads"] == 2
    np.testing.assert_allclose(np.sum(found["sums"], axis=0), rows.sum(axis=0), rtol=1e-9)
    assert len(reply) < 10 * 256 * 64


def test_sparse_rows_and_their_sums_travel_sparse():
    cols = 2**18
    batch = pa.record_batch({"values": [[1.0, 2.0], [5.0]], "size": [cols, cols], "indices": [[7, cols - 1], [7]]})
    assert sum(map(len, serialize(batch))) < 500
    reply = ask_sums(SCRIPT, batch, np.zeros((1, cols)))
    assert len(reply) < 2000
    total = unpack(reply)["result"]["sums"][0]
    assert (total[7], total[-1], total.sum()) == (6, 2, 8)


@pytest.mark.parametrize(("value", "kind"), [(0.5, np.float32), (0.1, np.float64), (1e300, np.float64)])
def test_doubles_travel_as_floats_only_if_nothing_is_lost(value, kind):
    (packed,) = serialize(pa.record_batch({"values": [[1.0, value]]}))
    data = unpack(packed)["data"]["data"]
    assert (data.dtype, data.tolist()) == (kind, [1, value])
