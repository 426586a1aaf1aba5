"""k-means and its family under any Bregman divergence, as pyspark.ml estimators. See docs/spark.md."""

from .errors import KMeansError
from .estimators import BisectingKMeans, CoresetKMeans, GeneralizedKMeans, KMeans, KMedoids, SoftKMeans, XMeans
from .model import (
    BisectingKMeansModel,
    CoresetKMeansModel,
    GeneralizedKMeansModel,
    KMeansModel,
    KMedoidsModel,
    SoftKMeansModel,
    StreamingKMeansModel,
    XMeansModel,
)
from .streaming import StreamingKMeans
from .summary import BisectingKMeansSummary, KMeansSummary

__all__ = [
    "BisectingKMeans",
    "BisectingKMeansModel",
    "BisectingKMeansSummary",
    "CoresetKMeans",
    "CoresetKMeansModel",
    "GeneralizedKMeans",
    "GeneralizedKMeansModel",
    "KMeans",
    "KMeansError",
    "KMeansModel",
    "KMeansSummary",
    "KMedoids",
    "KMedoidsModel",
    "SoftKMeans",
    "SoftKMeansModel",
    "StreamingKMeans",
    "StreamingKMeansModel",
    "XMeans",
    "XMeansModel",
]
