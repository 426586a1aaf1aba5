"""Keeps a worker for the next request, since starting Node and compiling its hot loops can outlast a small pass."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

from ._worker import Worker, find_node, local_script

# Long enough to span the driver's work between two passes.
IDLE_SECONDS = 3.0

# What each was started with, and the timer that ends it. Whoever pops an entry owns it, be that a thread or the timer.
_idle: dict[Worker, tuple[object, Timer]] = {}


def _retire(worker: Worker) -> None:
    if _idle.pop(worker, None):
        worker.close()


def _take(origin: object) -> Worker | None:
    for worker, (started_with, _) in _idle.copy().items():
        if started_with == origin and (entry := _idle.pop(worker, None)):
            entry[1].cancel()
            if worker.running:
                return worker
            worker.close()
    return None


@contextmanager
def warm_worker(script: str | None = None) -> Iterator[Worker]:
    """The driver needs no script. A worker that fails may be in the middle of a request, so it is not kept."""
    script = script or local_script()
    # A forked process must not share its parent's pipes.
    origin = (os.getpid(), find_node(), script)
    worker = _take(origin) or Worker(script)
    try:
        yield worker
    except BaseException:
        worker.close()
        raise
    timer = Timer(IDLE_SECONDS, _retire, [worker])
    timer.daemon = True
    _idle[worker] = (origin, timer)
    timer.start()
