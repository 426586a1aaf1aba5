"""Real data sets, as float32 rows."""

import gzip
import os
from pathlib import Path

import numpy as np
import pyarrow.ipc
from numpy.lib.stride_tricks import sliding_window_view
from shared import Array
from sklearn.datasets import load_sample_image


def fashion() -> Array:
    """Fashion-MNIST (Xiao, Rasul and Vollgraf 2017), from Debian's dataset-fashion-mnist."""
    folder = Path(os.environ.get("GKMEANS_FASHION_MNIST", "/usr/share/datasets/fashion-mnist"))
    images = folder / "train-images-idx3-ubyte.gz"
    if not images.exists():
        raise SystemExit(f"{images} is missing. Install dataset-fashion-mnist, or set GKMEANS_FASHION_MNIST.")
    return np.frombuffer(gzip.decompress(images.read_bytes()), np.uint8, offset=16).reshape(-1, 784) / 255


def thumbs() -> Array:
    """The central 24 by 24 pixels of Fashion-MNIST, averaged to 8 by 8."""
    return np.asarray(fashion().reshape(-1, 28, 28)[:, 2:26, 2:26].reshape(-1, 8, 3, 8, 3).mean(axis=(2, 4)))


def pixels() -> Array:
    return np.asarray(load_sample_image("china.jpg"))


def patches() -> Array:
    """Colour patches of 8 by 8 pixels, at every second pixel."""
    return np.asarray(sliding_window_view(load_sample_image("flower.jpg"), (8, 8, 3))[::2, ::2] / 255)


def tiles() -> Array:
    """Grey patches of 4 by 4 pixels, as in vector quantisation."""
    return np.asarray(sliding_window_view(pixels().mean(axis=2), (4, 4)) / 255)


def flights() -> Array:
    """Delay, distance and time of 200,000 flights from vega-datasets, standardised."""
    path = Path(__file__).parents[2] / "node_modules/vega-datasets/data/flights-200k.arrow"
    rows = np.column_stack([column.to_numpy() for column in pyarrow.ipc.open_file(str(path)).read_all().columns])
    return np.asarray((rows - rows.mean(axis=0)) / rows.std(axis=0))


def write(name: str, path: str) -> None:
    np.ascontiguousarray(globals()[name](), dtype=np.float32).tofile(path)
