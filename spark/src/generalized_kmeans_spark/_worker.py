"""A Node process that does the mathematics. spark/worker/frames.ts describes the wire."""

import json
import os
import socket
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from .errors import KMeansError

Json = dict[str, Any]

SCRIPT = Path(__file__).with_name("worker.cjs")


def _plain(value: Any) -> Any:
    """For NumPy's arrays and numbers, and Spark's vectors."""
    array = value.toArray() if hasattr(value, "toArray") else value
    if not hasattr(array, "tolist"):
        raise TypeError(f"{value!r} is not a number, text or a list")
    return array.tolist()


def encode(value: object) -> bytes:
    try:
        return json.dumps(value, allow_nan=False, default=_plain).encode()
    except (TypeError, ValueError) as error:
        raise KMeansError("INVALID_OPTION", f"Options must be finite numbers, text or lists: {error}.") from None


def local_script() -> str:
    if not SCRIPT.exists():
        advice = "In a clone of generalized-kmeans, run `npm ci` and then `pip install ./spark`."
        raise KMeansError("NODE_UNAVAILABLE", f"This copy of the package lacks its worker. {advice}")
    return str(SCRIPT)


class Worker:
    """Use it in a `with` block, which ends the process whatever happens."""

    def __init__(self, script: str | None = None) -> None:
        node = os.environ.get("GKMEANS_NODE") or "node"
        try:
            command = [node, script or local_script()]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise KMeansError(
                "NODE_UNAVAILABLE",
                f'Cannot run Node as "{node}" on {socket.gethostname()}: {error.strerror}. Install Node 20.19 or later '
                "on the driver and every executor, or give its path in the environment variable GKMEANS_NODE "
                "(for executors, spark.executorEnv.GKMEANS_NODE).",
            ) from None
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(IO[bytes], self._process.stdout)

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._output.close()
        with suppress(BrokenPipeError):
            self._input.close()

    def send(self, frame: bytes) -> None:
        try:
            self._input.write(len(frame).to_bytes(4, "little"))
            self._input.write(frame)
            self._input.flush()
        except BrokenPipeError:
            # It raises the reason, if the worker left one.
            self.receive()
            raise self._death() from None

    def send_list(self, frames: Iterable[bytes]) -> None:
        for frame in frames:
            self.send(frame)
        self.send(b"")

    def receive(self) -> bytes:
        length = int.from_bytes(self._output.read(4), "little")
        reply = self._output.read(length)
        if length == 0 or len(reply) < length:
            raise self._death()
        if reply.startswith(b"E"):
            raise KMeansError(**json.loads(reply[1:]))
        return reply[1:]

    def ask(self, request: Json, frames: Iterable[bytes] | None = None) -> bytes:
        self.send(encode(request))
        if frames is not None:
            self.send_list(frames)
        return self.receive()

    def _death(self) -> KMeansError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        status = self._process.returncode or 0
        cause = f"was killed by signal {-status}" if status < 0 else f"stopped with status {status}"
        advice = "Its error output is in that machine's log. If memory ran out, raise spark.executor.memoryOverhead."
        return KMeansError("WORKER_DIED", f"The Node worker on {socket.gethostname()} {cause}. {advice}")
