"""Messages for the worker: JSON, with arrays of numbers in binary. spark/worker/wire.ts describes the layout."""

import json
from typing import Any

import numpy as np

Json = dict[str, Any]

_ALIGNMENT = 8
_LENGTH_BYTES = 4


def _padding(length: int) -> bytes:
    return bytes(-length % _ALIGNMENT)


def pack(message: Json) -> bytes:
    body: list[bytes] = []

    def store(array: np.ndarray[Any, Any]) -> Json:
        at = sum(map(len, body))
        body.extend([array.tobytes(), _padding(array.nbytes)])
        return {"$array": array.dtype.name, "at": at, "length": array.size}

    header = json.dumps(message, allow_nan=False, default=store).encode()
    head = len(header).to_bytes(_LENGTH_BYTES, "little") + header
    return b"".join([head, _padding(len(head)), *body])


def unpack(packed: bytes) -> Any:
    """Dense arrays are read-only views of `packed`."""
    end = _LENGTH_BYTES + int.from_bytes(packed[:_LENGTH_BYTES], "little")
    body = end + len(_padding(end))

    def restore(value: Json) -> Any:
        if "$array" in value:
            return np.frombuffer(packed, value["$array"], value["length"], body + value["at"])
        if "$sparse" in value:
            array = np.zeros(value["$sparse"])
            array[value["indices"]] = value["values"]
            return array
        return float(value["$number"]) if "$number" in value else value

    return json.loads(packed[_LENGTH_BYTES:end], object_hook=restore)
