"""Puts a freshly built worker into the package."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class WorkerHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        clone = Path(self.root).parent
        in_clone = (clone / "scripts/build-spark-worker.ts").exists()
        # A source distribution has the worker already.
        if not in_clone and Path(self.root, "src/generalized_kmeans_spark/worker.cjs").exists():
            return
        npm = shutil.which("npm")
        if not (in_clone and npm and (clone / "node_modules").exists()):
            raise RuntimeError(
                "The Node worker cannot be built. In a clone of generalized-kmeans, with Node 20.19 or later, "
                "run `npm ci` and then `pip install ./spark`."
            )
        subprocess.run([npm, "run", "build"], cwd=clone, check=True)
        subprocess.run([npm, "exec", "--no", "tsx", "scripts/build-spark-worker.ts"], cwd=clone, check=True)
