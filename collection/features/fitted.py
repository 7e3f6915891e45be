"""Reads the fitted files that the package ships. A command in `training` writes each one."""

import json
from importlib.resources import files
from typing import Any

import numpy as np

from collection.features.arrays import FloatArray


def read_fitted(package: str, name: str) -> dict[str, Any]:
    return dict(json.loads((files(package) / name).read_text("utf-8")))


def logistic(inputs: FloatArray, weights: FloatArray) -> FloatArray:
    """Apply a logistic regression, whose last weight is its bias."""
    return np.asarray(1 / (1 + np.exp(-inputs @ weights[:-1] - weights[-1])))
