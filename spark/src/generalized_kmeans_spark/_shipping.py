"""Sends this package and its worker to the executors, so that they run the driver's release and install nothing."""

import atexit
import hashlib
import shutil
import tempfile
import zipfile
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from threading import Lock
from weakref import WeakSet

import pyspark

from ._warm import warm_worker
from ._wire import Json
from ._worker import Worker, local_script

# Tuning fits from several threads. Spark refuses a second file of the same name, and no job may start without these.
_shipping = Lock()
_shipped: "WeakSet[pyspark.SparkContext]" = WeakSet()


@cache
def _files() -> tuple[Path, Path]:
    """The worker and the zipped package, named by their content."""
    script = Path(local_script())
    modules = sorted(script.parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in [script, *modules])).hexdigest()[:12]
    folder = Path(tempfile.mkdtemp(prefix="gkmeans-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = folder / f"gkmeans-{digest}.zip"
    with zipfile.ZipFile(archive, "w") as package:
        for module in modules:
            package.write(module, f"{__package__}/{module.name}")
    return Path(shutil.copy(script, folder / f"gkmeans-worker-{digest}.cjs")), archive


def ship(context: "pyspark.SparkContext") -> str:
    """Returns the name that `task_worker` takes."""
    with _shipping:
        script, archive = _files()
        if context not in _shipped:
            context.addFile(str(script))
            context.addPyFile(str(archive))
            _shipped.add(context)
    return script.name


def task_worker(script: str) -> AbstractContextManager[Worker]:
    return warm_worker(pyspark.SparkFiles.get(script))


def for_task(request: Json) -> Json:
    """The request, held to the cores that Spark gave this task."""
    task = pyspark.TaskContext.get()
    return {**request, "run": {**request.get("run", {}), "threads": task.cpus() if task else 1}}
