"""Loads the published weights, which the build puts into the package."""

import json
import zipfile
from importlib.resources import files

import numpy as np

from collection.errors import CollectionError
from collection.features.arrays import FloatArray


def load_tensors(network: str) -> dict[str, FloatArray]:
    """Return the tensors of "MSD" or "MTT", by the names that they have in the checkpoint."""
    source = files(__package__) / "musicnn" / f"{network}.zip"
    try:
        with source.open("rb") as file, zipfile.ZipFile(file) as archive:
            return {
                name: np.frombuffer(archive.read(name), "<f4").reshape(shape)
                for name, shape in json.loads(archive.read("shapes.json")).items()
            }
    except (OSError, zipfile.BadZipFile) as error:
        raise CollectionError(
            f"The weights in {source} are missing or damaged. Install the package again; in a "
            "checkout, first delete that file's folder and .venv."
        ) from error
