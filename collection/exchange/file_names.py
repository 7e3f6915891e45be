"""Finds the track that a name in a spreadsheet stands for."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from urllib.parse import unquote

from collection.paths import folded, is_within, readable
from collection.text import searchable

_NUMBERED = re.compile(r"(track|audiotrack)?[\W\d_]*")  # Such a name is in every album's folder.

Known = tuple[int, str, str | None, str | None, str | None]  # Id, path, title, artist and album.


def _plain(*tags: str | None) -> tuple[str, ...]:
    return tuple(re.sub(r"\W", "", searchable(tag or "")) for tag in tags)


def _parts(path: str) -> list[str]:
    parts = path.replace("\\", "/").split("/")
    return [searchable(part) for part in parts if part not in ("", ".", "..")]


def _parent(parts: Sequence[str]) -> str:
    return "".join(parts[-2:-1])


def _exactly(path: str) -> str:
    return folded(path).replace("\\", "/")


def _stems(name: str) -> list[str]:
    """Return a name with and without its extension, and without zeros that a spreadsheet drops."""
    return [s.lstrip("0") or "0" if s.isdigit() else s for s in (name, os.path.splitext(name)[0])]


def _is_same_stem(written: str, name: str) -> bool:
    return os.path.splitext(name)[0] in (written, os.path.splitext(written)[0])


class FileNames:
    def __init__(self, tracks: Iterable[Known], folder: str, roots: Sequence[str]) -> None:
        """Index the library's tracks. `folder` is where the spreadsheet lies."""
        self._roots = [readable(root) for root in roots]
        self._tags: dict[int, tuple[str, ...]] = {}
        self._by_title: dict[str, list[int]] = defaultdict(list)
        self._folder = readable(folder)
        # By the name's stem and then the folder's name, since every album may have a 01.flac.
        self._by_stem: dict[str, dict[str, list[tuple[int, str]]]] = defaultdict(dict)
        for track_id, path, *tags in tracks:
            self._tags[track_id] = _plain(*tags)
            self._by_title[self._tags[track_id][0]].append(track_id)
            parts = _parts(path)
            namesakes = self._by_stem[_stems(parts[-1])[1]]
            namesakes.setdefault(_parent(parts), []).append((track_id, path))

    def find(
        self, name: str, title: str = "", artist: str = "", album: str = "", folder: str = ""
    ) -> list[int]:
        """Return the tracks that fit a file's name, or else its tags.

        A relative name starts from `folder`, or else from the spreadsheet's.
        """
        wanted = _plain(title, artist, album)

        def agreeing(track_id: int, count: int) -> bool:
            pairs = zip(wanted[:count], self._tags[track_id], strict=False)
            return all(a in b or b in a for a, b in pairs)

        by_path, is_sure = self._by_path(name, folder or self._folder) if name else ([], False)
        fitting = (
            by_path if is_sure and len(by_path) == 1 else [i for i in by_path if agreeing(i, 2)]
        )
        if not fitting and wanted[0] and (wanted[1] or not by_path):
            namesakes = self._by_title.get(wanted[0], [])
            fitting = [i for i in namesakes if wanted[1] == self._tags[i][1] and agreeing(i, 3)]
        return fitting

    def _by_path(self, name: str, folder: str) -> tuple[list[int], bool]:
        """Return the tracks at that very path, and True; or else those that end most like it.

        The extension may differ or be missing, and the start may be another machine's.
        """
        name = unquote(name.removeprefix("file://")) if name.startswith("file://") else name
        if name.count(":") > 1 and "/" not in name:  # As old Macs write a path.
            name = name.replace(":", "/")
        written = _parts(name) or [""]
        slashed = os.path.expanduser(name.replace("\0", "").replace("\\", "/"))
        whole = os.path.normpath(os.path.join(folder, slashed))
        stems = _stems(written[-1])
        namesakes = self._by_stem.get(stems[0]) or self._by_stem.get(stems[1], {})
        parents = {_parent(written), _parent(_parts(whole))} if written[1:] else namesakes
        fits = defaultdict(list)
        for track_id, path in (file for p in sorted(parents) for file in namesakes.get(p, ())):
            parts = _parts(path)
            # A spreadsheet drops the zeros of a bare number, but never those of a whole file name.
            if not written[-1].isdigit() and not _is_same_stem(written[-1], parts[-1]):
                continue
            shared = len(os.path.commonprefix([parts[-2::-1], written[-2::-1]]))
            is_there = parts[:-1] == _parts(whole)[:-1]
            # A folder in the name that disagrees with the track's own rules the track out.
            depth = len(parts) - max(
                (len(_parts(r)) for r in self._roots if is_within(path, r)), default=0
            )
            is_doubtful = _NUMBERED.fullmatch(stems[1]) and shared < min(len(written), depth) - 1
            if (shared and not is_doubtful) or is_there or len(written) == 1:
                is_it = path.replace("\\", "/") == whole.replace("\\", "/")
                is_spelt_so = _exactly(path).endswith(_exactly(slashed).rpartition("/")[2])
                fits[is_it, is_there, shared, parts[-1] == written[-1], is_spelt_so].append(
                    track_id
                )
        return (fits[max(fits)], max(fits)[0]) if fits else ([], False)
