"""Finds a track among a server's songs: by its path, and else by its tags and length."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from os.path import commonprefix
from typing import Any

from collection.text import searchable

LENGTH_SLACK_S = 3.0

Row = Mapping[str, Any]


def _backwards(path: str) -> list[str]:
    return re.split(r"[/\\]", unicodedata.normalize("NFC", path).casefold())[::-1]


def _plain(text: object) -> str:
    return re.sub(r"\W", "", searchable(str(text or ""))) or str(text or "")


class Songs:
    def __init__(self, songs: Iterable[Row]) -> None:
        self._by_name: dict[str, list[Row]] = defaultdict(list)
        self._by_title: dict[str, list[Row]] = defaultdict(list)
        for song in songs:
            self._by_name[_backwards(song.get("path") or "")[0]].append(song)
            self._by_title[_plain(song.get("title"))].append(song)

    def find(self, track: Row) -> str | None:
        """Return the song's id. Some servers invent paths, so the length must always agree."""

        def is_as_long(song: Row) -> bool:
            length_s = track["duration_s"]
            return bool(abs(song.get("duration", length_s) - length_s) <= LENGTH_SLACK_S)

        ours, by_depth = _backwards(track["path"]), defaultdict(list)
        for song in filter(is_as_long, self._by_name.get(ours[0], ())):
            theirs = _backwards(song["path"])
            if (depth := len(commonprefix([ours, theirs]))) >= min(2, len(theirs)):
                by_depth[depth].append(song)
        if by_depth and len(best := by_depth[max(by_depth)]) == 1:
            return str(best[0]["id"])
        artist = _plain(track["artist"])
        named = [
            song
            for song in filter(is_as_long, self._by_title.get(_plain(track["title"]), ()))
            if artist
            and (other := _plain(song.get("artist")))
            and (artist in other or other in artist)
        ]
        named.sort(key=lambda song: _plain(song.get("album")) != _plain(track["album"]))
        return str(named[0]["id"]) if named and track["title"] else None
