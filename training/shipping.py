"""Writes a fitted file into the package."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

PACKAGE = Path(__file__).parents[1] / "collection"


def ship(name: str, fitted: Mapping[str, Any], *, digits: int = 4) -> None:
    """Write arrays and plain values as JSON, with a line for each row."""
    plain = {
        key: (value.astype(float).round(digits) + 0.0).tolist()
        if isinstance(value, np.ndarray)
        else value
        for key, value in fitted.items()
    }
    text = json.dumps(plain, separators=(",", ":")).replace("],", "],\n")
    (PACKAGE / name).write_text(text + "\n", encoding="utf-8")
    _report(name)


def ship_arrays(name: str, arrays: Mapping[str, np.ndarray]) -> None:
    """Write arrays that are too large for JSON in NumPy's own format."""
    np.savez_compressed(PACKAGE / name, **arrays)
    _report(name)


def _report(name: str) -> None:
    print(f"\nWrote collection/{name}. If it changed, raise the version of what uses it.")
