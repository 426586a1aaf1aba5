"""Keeps a task's worker for the next task, since starting Node and compiling its hot loops can outlast a small pass."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

from ._shipping import task_worker
from ._worker import Worker

# Long enough to span the driver's work between two passes.
IDLE_SECONDS = 3.0

# By script. Whoever pops an entry owns it, be that a task or the timer.
_idle: dict[str, tuple[Worker, Timer]] = {}


def _retire(script: str) -> None:
    if entry := _idle.pop(script, None):
        entry[1].cancel()
        entry[0].close()


def _take(script: str) -> Worker:
    if entry := _idle.pop(script, None):
        worker, timer = entry
        timer.cancel()
        if worker.running:
            return worker
        worker.close()
    return task_worker(script)


@contextmanager
def warm_worker(script: str) -> Iterator[Worker]:
    """A worker holds nothing between requests. After a failure it may be in the middle of one, so it is not kept."""
    worker = _take(script)
    try:
        yield worker
    except BaseException:
        worker.close()
        raise
    timer = Timer(IDLE_SECONDS, _retire, [script])
    timer.daemon = True
    _idle[script] = (worker, timer)
    timer.start()
