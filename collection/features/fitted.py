"""Reads the fitted files that the package ships. A command in `training` writes each one."""

import json
from importlib.resources import files
from typing import Any


def read_fitted(package: str, name: str) -> dict[str, Any]:
    return dict(json.loads((files(package) / name).read_text("utf-8")))
