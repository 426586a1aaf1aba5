import json
import shutil

import numpy as np
import pyarrow as pa
import pytest
from support import ROOT, blobs

from generalized_kmeans_spark import KMeansError
from generalized_kmeans_spark._batches import serialize
from generalized_kmeans_spark._worker import SCRIPT, Worker


def sums(script, rows, centers, **run):
    request = {"centers": centers, "transform": {"name": "none"}, "features": None, "columns": None, "worstRows": 0}
    streams = (stream for _, stream in serialize(pa.record_batch({"values": rows.tolist()}), "features"))
    with Worker(str(script)) as worker:
        job = {"operation": "sum", "pass": request, "options": {"k": len(centers)}, "run": run}
        return json.loads(worker.ask(job, streams))


def test_finds_webgpu_through_node_path(tmp_path, monkeypatch):
    script, (rows, _) = shutil.copy(SCRIPT, tmp_path), blobs()
    monkeypatch.delenv("NODE_PATH", raising=False)
    with pytest.raises(KMeansError, match="webgpu package"):
        sums(script, rows, rows[:5], backend="webgpu")
    monkeypatch.setenv("NODE_PATH", str(ROOT / "node_modules"))
    on_gpu = sums(script, rows, rows[:5], backend="webgpu")
    assert on_gpu["execution"]["backend"] == "webgpu"
    assert on_gpu["sums"] == sums(script, rows, rows[:5], backend="cpu")["sums"]


def test_a_reply_larger_than_the_pipe_after_threads_have_started():
    rows = np.random.default_rng(1).normal(size=(20_000, 64))
    found = sums(SCRIPT, rows, rows[:256], threads=2)
    assert found["execution"]["plan"]["threads"] == 2
    np.testing.assert_allclose(np.sum(found["sums"], axis=0), rows.sum(axis=0), rtol=1e-9)
