"""k-means and its family under any Bregman divergence, as pyspark.ml estimators. See docs/spark.md."""

from .errors import KMeansError
from .estimators import BisectingKMeans, GeneralizedKMeans, KMedoids, SoftKMeans, XMeans
from .model import GeneralizedKMeansModel
from .streaming import StreamingKMeans

__all__ = [
    "BisectingKMeans",
    "GeneralizedKMeans",
    "GeneralizedKMeansModel",
    "KMeansError",
    "KMedoids",
    "SoftKMeans",
    "StreamingKMeans",
    "XMeans",
]
