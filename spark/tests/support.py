import json
import subprocess
from pathlib import Path

import numpy as np
from pyspark.ml.linalg import Vectors, VectorUDT
from pyspark.sql.types import ArrayType, DoubleType, LongType, StructType

ROOT = Path(__file__).parents[2]


def blobs(count=600, spread=0.25, seed=1):
    """Positive rows around three means, and the mean that each came from."""
    random = np.random.default_rng(seed)
    means = np.array([[9.0, 1, 1, 3], [1, 9, 1, 3], [1, 1, 9, 3]])
    truth = random.integers(3, size=count)
    return means[truth] * np.exp(spread * random.normal(size=(count, 4))), truth


def frame_of(spark, rows, cuts=None, weights=None, vectors=True):
    """Columns id, features and weight. The partitions are the slices between `cuts`."""
    kind = VectorUDT() if vectors else ArrayType(DoubleType())
    schema = StructType().add("id", LongType()).add("features", kind).add("weight", DoubleType())
    if isinstance(rows, np.ndarray):
        rows = [Vectors.dense(row) if vectors else row.tolist() for row in rows]
    records = [(at, row, 1.0 if weights is None else float(weights[at])) for at, row in enumerate(rows)]
    edges = [0, *([len(rows) // 2] if cuts is None else cuts), len(rows)]
    parts = [records[edges[part] : edges[part + 1]] for part in range(len(edges) - 1)]
    return spark.createDataFrame(spark.sparkContext.parallelize(parts, len(parts)).flatMap(list), schema)


def labels_of(model, frame):
    return [row.prediction for row in sorted(model.transform(frame).collect(), key=lambda row: row.id)]


def same_grouping(a, b):
    return len(set(zip(a, b, strict=True))) == len(set(a)) == len(set(b))


def in_node(expression, **values):
    """Evaluates an expression on one machine. It has the library as `lib`, and the values by their names."""
    script = f"""
        import {{ readFileSync }} from "node:fs";
        const lib = {{ ...(await import("generalized-kmeans")), ...(await import("generalized-kmeans/node")) }};
        const {{ {", ".join(values)} }} = JSON.parse(readFileSync(0, "utf8"));
        const plain = (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value);
        console.log(JSON.stringify((await ({expression})) ?? null, plain));
    """
    text = json.dumps(values, default=lambda array: array.tolist())
    command = ["node", "--input-type=module", "-e", script]
    return json.loads(
        subprocess.run(command, input=text, text=True, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    )
