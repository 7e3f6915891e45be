"""Writes what a playlist's tracks must meet as one SQL condition on the view `tracks`."""

from collection.library.playlists.request import PlaylistRequest
from collection.store.readonly import UNPLAYED, with_tags


def condition_of(request: PlaylistRequest) -> str | None:
    conditions = [with_tags(request.where, request.tags)]
    conditions += [f"NOT {with_tags(None, tag)}" for tag in request.without]
    conditions += [UNPLAYED] * request.unplayed
    for test, length_s in ((">=", request.shortest_s), ("<=", request.longest_s)):
        conditions += [] if length_s is None else [f"duration_s {test} {float(length_s)}"]
    return " AND ".join(f"({condition}\n)" for condition in conditions if condition) or None
