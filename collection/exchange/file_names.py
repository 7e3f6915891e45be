"""Finds the track that a name in a spreadsheet stands for."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from urllib.parse import unquote

from collection.paths import readable


def _parts(path: str) -> list[str]:
    plain = unicodedata.normalize("NFC", path).casefold().replace("\\", "/").replace("\xa0", " ")
    return [part for part in plain.split("/") if part not in ("", ".")]


def _stems(name: str) -> list[str]:
    """Return a name with and without its extension, and without zeros that a spreadsheet drops."""
    return [s.lstrip("0") or "0" if s.isdigit() else s for s in (name, os.path.splitext(name)[0])]


class FileNames:
    def __init__(self, paths: Iterable[tuple[int, str]], folder: str) -> None:
        """Index the library's ids and paths. `folder` is where the spreadsheet lies."""
        self._folder = readable(folder)
        self._by_stem: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for track_id, path in paths:
            self._by_stem[_stems(_parts(path)[-1])[1]].append((track_id, path))

    def find(self, name: str) -> list[int]:
        """The tracks that fit best: the very path, or else the one that ends most like it.

        The extension may differ or be missing, and the start may be another machine's.
        """
        name = unquote(name.removeprefix("file://")) if name.startswith("file://") else name
        written = _parts(name) or [""]
        whole = os.path.normpath(
            os.path.join(self._folder, os.path.expanduser(name.replace("\0", "")))
        )
        stems = _stems(written[-1])
        fits = defaultdict(list)
        for track_id, path in self._by_stem.get(stems[0]) or self._by_stem.get(stems[1], []):
            parts = _parts(path)
            shared = len(os.path.commonprefix([parts[-2::-1], written[-2::-1]]))
            is_there = parts[:-1] == _parts(whole)[:-1]
            # A folder in the name that disagrees with the track's own rules the track out.
            if shared or is_there or len(written) == 1:
                fits[path == whole, is_there, shared, parts[-1] == written[-1]].append(track_id)
        return fits[max(fits)] if fits else []
