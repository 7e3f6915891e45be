"""Tells what kind of history a file holds, by its content, and reads it."""

import os
from collections.abc import Callable

from collection.errors import CollectionError
from collection.exchange.history import counters, listenbrainz, play_sheets
from collection.exchange.player_libraries import is_xml
from collection.exchange.text_files import blaming, read_text
from collection.paths import readable
from collection.results import Progress
from collection.taste.history import Export

LARGEST_BYTES = 300_000_000  # iTunes writes about 1.5 KB for each track.


def read_history(path: str, on_progress: Callable[[Progress], None]) -> Export:
    with blaming(path):
        export = _read(path, on_progress)
        if not export.items:
            raise CollectionError("It holds no plays, loves or stars.")
    export.folder = readable(os.path.dirname(path))
    return export


def _read(path: str, on_progress: Callable[[Progress], None]) -> Export:
    if os.path.isdir(path):
        return listenbrainz.read_folder(path, on_progress)
    if _is_zip(path):
        return listenbrainz.read_zip(path, on_progress)
    text = read_text(path, LARGEST_BYTES)
    if not text or text.isspace():
        raise CollectionError("It is empty.")
    if is_xml(text):
        return counters.read_xml(text, on_progress)
    read = listenbrainz.read_json if listenbrainz.is_json(text) else play_sheets.read_sheet
    return read(text, on_progress)


def _is_zip(path: str) -> bool:
    if not os.path.isfile(path):  # A pipe can be read only once.
        return False
    with open(path, "rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
