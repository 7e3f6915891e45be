"""Keeps what takes long to make between runs."""

import pickle
from pathlib import Path
from typing import Any


def cached(path: Path, make: Any, *arguments: Any) -> Any:
    """Return what `make` gave when it last ran for this path. To run it again, delete the file."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        unfinished.write_bytes(pickle.dumps(make(*arguments)))
        unfinished.rename(path)
    return pickle.loads(path.read_bytes())
