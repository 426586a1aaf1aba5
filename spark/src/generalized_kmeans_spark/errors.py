"""The library's errors, in Python."""


class KMeansError(Exception):
    """The message names the cause and says what to do. `code` is the library's, NODE_UNAVAILABLE or WORKER_DIED."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message

    @property
    def transient(self) -> bool:
        """Whether another attempt, perhaps on another machine, may succeed."""
        return self.code in ("WORKER_DIED", "GPU_FAILED", "CPU_FAILED")

    def in_partition(self, index: int) -> "KMeansError":
        return KMeansError(self.code, f"Partition {index}: {self.message}")
