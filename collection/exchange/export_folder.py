"""Keeps a set of files current in a folder that may hold others' files too."""

import json
import logging
import os
from collections.abc import Mapping

import xxhash

from collection.errors import CollectionError
from collection.exchange.saving import save
from collection.paths import readable

log = logging.getLogger(__name__)


def write_folder(folder: str, texts: Mapping[str, str], kind: str) -> dict[str, str]:
    """Write the files, delete those of this kind that are no longer wanted, and say what was done.

    A manifest records what was written. Any other file, or one edited since, is left alone.
    """
    manifest, outcomes = os.path.join(folder, f".collection-{kind}.json"), {}
    try:
        os.makedirs(folder, exist_ok=True)
        known = _read_manifest(manifest)
        digests = {name: xxhash.xxh3_64_hexdigest(text.encode()) for name, text in texts.items()}
        # Both versions are ours until the end, in case this is interrupted.
        save(manifest, json.dumps(known | {n: [*known.get(n, ()), d] for n, d in digests.items()}))
        for name in [*texts, *(name for name in known if name not in texts)]:
            path = os.path.join(folder, name)
            on_disk = _digest(path)
            if on_disk is not None and on_disk not in [*known.get(name, ()), digests.get(name)]:
                outcomes[name] = "left alone"
                log.warning("%s was written or changed by someone else, and is left alone.", name)
            elif name in texts:
                save(path, texts[name])
                outcomes[name] = "unchanged" if on_disk == digests[name] else "written"
            elif on_disk is not None:
                os.unlink(path)
                outcomes[name] = "deleted"
        save(manifest, json.dumps({name: [digest] for name, digest in digests.items()}))
    except OSError as error:
        raise CollectionError(f"{readable(folder)} cannot be written: {error.strerror}.") from error
    return outcomes


def _read_manifest(path: str) -> dict[str, list[str]]:
    try:
        with open(path, encoding="utf-8") as file:
            entries = json.load(file).items()
        return {name: list(written) for name, written in entries if os.path.basename(name) == name}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return {}


def _digest(path: str) -> str | None:
    if not os.path.lexists(path):
        return None
    if os.path.islink(path) or not os.path.isfile(path):
        return "not a plain file"
    with open(path, "rb") as file:
        return xxhash.xxh3_64_hexdigest(file.read())
