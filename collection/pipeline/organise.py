"""The library-wide stages. They read only the database, and write it in one transaction."""

from collections.abc import Mapping

from sqlalchemy import Connection

from collection.ability.score import INPUTS, not_music
from collection.grouping.names import FACTS
from collection.pipeline import clustering, copies, discovery, likeness, ranking
from collection.store import analyses, points, settings

_ABOUT_THE_FILE = ("path", "audio_key", "start_s", "is_lossless", "bit_rate", "warning")


def organise(connection: Connection, rebuild: Mapping[str, bool] | None = None) -> None:
    """`rebuild` names trees to rebuild whatever has changed, each with whether to start afresh."""
    names = tuple({*INPUTS, *FACTS, *_ABOUT_THE_FILE, *ranking.INPUTS, "core_span_s"})
    tracks = {track["track_id"]: track for track in analyses.read_descriptors(connection, names)}
    # In an order that depends on the audio alone, so that one library always gives one result.
    order = sorted(tracks, key=lambda i: (tracks[i]["audio_key"] or "", tracks[i]["start_s"], i))
    new = set(tracks) - points.read_placed_ids(connection)
    copies.find_copies(connection, tracks, new)
    ranks, admitted = ranking.rank(connection, [tracks[i] for i in order])
    music = [i for i in order if i in admitted and not not_music(tracks[i])]
    placed = likeness.place(connection, order, music, new)
    likeness.find_neighbours(connection, placed, music)
    clustering.keep_trees(
        connection, clustering.Material(placed, music, tracks, ranks), rebuild or {}
    )
    discovery.regroup(connection)  # Tracks that left go at once, even if no discovery follows.
    settings.put(connection, settings.WORKS_ARE_DUE, True)
    settings.mark_current(connection)
