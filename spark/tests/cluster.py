"""A Spark cluster of two executors on this machine. The benchmark uses it too."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import pyspark
from pyspark.sql import SparkSession


@contextmanager
def local_cluster(memory_mb: int, settings: dict[str, str]) -> Iterator[SparkSession]:
    # The executors' launcher needs both, and a PySpark from PyPI sets neither.
    os.environ["SPARK_HOME"] = pyspark.__path__[0]
    os.environ["SPARK_SCALA_VERSION"] = "2.12" if pyspark.__version__.startswith("3.") else "2.13"
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    defaults = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.executor.memory": f"{memory_mb}m",
        "spark.log.level": "ERROR",
        "spark.sql.shuffle.partitions": "2",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    spark = SparkSession.builder.master(f"local-cluster[2,1,{memory_mb}]").config(map=defaults | settings).getOrCreate()
    gateway = spark.sparkContext._gateway
    try:
        yield spark
    finally:
        spark.stop()
        gateway.shutdown()
        # The JVM exits when its input closes.
        gateway.proc.stdin.close()
        gateway.proc.wait(60)
