"""The library's errors, in Python."""

import json
from collections.abc import Sequence
from typing import Any

# Text, or a mention of an option, a row, a column, a value or a setting to try. See src/core/message.ts.
Part = str | dict[str, Any]


def _literal(value: object) -> str:
    return json.dumps(value) if isinstance(value, str) else repr(value)


def _spell(part: Part, features: str | None) -> str:
    """Words a mention as a user of Spark would write it."""
    if isinstance(part, str):
        return part
    if part["kind"] == "suggestion":
        return ", ".join(f"{name}={_literal(value)}" for name, value in part["settings"].items())
    if part["kind"] == "column" and features and "column" in part:
        return _literal(f"{features}[{part['column']}]")
    # Advice on calling the library from JavaScript is of no use here.
    return "" if part["kind"] == "code" else str(part["text"])


class KMeansError(Exception):
    """The message names the cause and says what to do. `code` is the library's, NODE_UNAVAILABLE or WORKER_DIED.

    `option`, `partition`, `row` (within the partition), `column` (within the vector) and `value` are None where they do
    not apply. Each of `suggestions` is a dictionary of params that would put things right.
    """

    def __init__(
        self, code: str, message: str | Sequence[Part], partition: int | None = None, features: str | None = None
    ) -> None:
        super().__init__(code, message, partition, features)
        self._parts = [message] if isinstance(message, str) else message
        mentions = [part for part in self._parts if not isinstance(part, str)]

        def first(kind: str) -> Any:
            return next((mention.get(kind) for mention in mentions if mention["kind"] == kind), None)

        place = "" if partition is None else f"Partition {partition}: "
        self.code = code
        self.message = place + "".join(_spell(part, features) for part in self._parts)
        self.partition = partition
        self.option: str | None = first("option")
        self.row: int | None = first("row")
        self.column: int | None = first("column")
        self.value: object = first("value")
        self.suggestions: list[dict[str, Any]] = [part["settings"] for part in mentions if "settings" in part]

    def __str__(self) -> str:
        return self.message

    @property
    def transient(self) -> bool:
        """Whether another attempt, perhaps on another machine, may succeed."""
        return self.code in ("WORKER_DIED", "GPU_FAILED", "CPU_FAILED")

    def in_partition(self, index: int | None, features: str | None = None) -> "KMeansError":
        """The same error, about that partition of the column `features`."""
        return KMeansError(self.code, self._parts, index, features)


def invalid_option(name: str, problem: str) -> KMeansError:
    return KMeansError("INVALID_OPTION", [{"kind": "option", "option": name, "text": f"Option {name}"}, f" {problem}"])
