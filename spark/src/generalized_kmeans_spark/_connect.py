"""Spark Connect has no SparkContext, which the package needs to send its worker and to pass over cached rows."""

from pyspark.sql import DataFrame
from pyspark.sql.utils import is_remote

from .errors import KMeansError


def refuse_connect(frame: DataFrame | None = None) -> None:
    """It looks at the frame if there is one, since a program may hold sessions of both kinds."""
    if is_remote() if frame is None else type(frame).__module__.startswith("pyspark.sql.connect"):
        raise KMeansError(
            "UNSUPPORTED",
            "This package does not run under Spark Connect, since it needs a SparkContext. Use a classic session: "
            "build it with master(...) instead of remote(...), and leave SPARK_REMOTE unset.",
        )
