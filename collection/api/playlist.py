"""Tables as M3U playlists."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from collection.errors import CollectionError
from collection.paths import readable
from collection.store.engine.database import Database
from collection.store.queries.lookup import Location, locate
from collection.table import Table
from collection.text import one_line


def playlist(database: Database, tracks: Iterable[int | Mapping[str, Any]]) -> str:
    if not isinstance(tracks, Table):
        rows = [row if isinstance(row, Mapping) else {"track_id": int(row)} for row in tracks]
        key = "track_id" if all("track_id" in row for row in rows) else "path"
        tracks = Table((key,), tuple((row[key],) for row in rows))
    if "track_id" in tracks.columns:
        track_ids = [int(i) for i in tracks.column("track_id") if isinstance(i, Integral)]
        with database.reading() as connection:
            entries = [_entry(location) for location in locate(connection, track_ids)]
    elif "path" in tracks.columns:
        entries = [_address(str(path)) for path in tracks.column("path") if path]
    else:
        raise CollectionError("A playlist needs tracks, and this has no track_id or path column.")
    return "\n".join(["#EXTM3U", *entries]) + "\n"


def _entry(track: Location) -> str:
    name = " - ".join(filter(None, (track.artist, track.title))) or Path(readable(track.path)).stem
    lines = [f"#EXTINF:{round(track.duration_s or -1)},{one_line(name)}"]
    # M3U has no word for part of a file. VLC reads these, and other players skip them.
    if track.start_s:
        lines.append(f"#EXTVLCOPT:start-time={track.start_s:.3f}")
    if track.end_s is not None:
        lines.append(f"#EXTVLCOPT:stop-time={track.end_s:.3f}")
    return "\n".join([*lines, _address(track.path)])


def _address(path: str) -> str:
    """A path that is not one clean line of UTF-8 is written as a URL."""
    is_clean = one_line(readable(path)) == path and path == path.strip() and path[0] != "#"
    return path if is_clean else Path(path).absolute().as_uri()
