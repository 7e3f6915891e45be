"""The library-wide stages, in order. They read only the database, and write in one transaction."""

from collections.abc import Mapping

from sqlalchemy import Connection

from collection.pipeline.organise import clustering, copies, ranking, scoring, similarity, works
from collection.store.writes import analyses, embeddings, settings

NEARLY_ALL = 0.9  # Until this share of an upgraded library has a style, `all` does without it.
_INPUTS = ("audio_key", "start_s", "core_span_s", *ranking.INPUTS)


def organise(connection: Connection, rebuild: Mapping[str, bool] | None = None) -> None:
    """Bring the copies, scores, ranks, neighbours, trees and works up to date.

    `rebuild` names trees to rebuild whatever has changed, each with whether to start afresh.
    """
    found = analyses.read_descriptors(connection, _INPUTS)
    # In an order that depends on the audio alone, so that one library always gives one result.
    tracks = {
        t["track_id"]: t for t in sorted(found, key=lambda t: (t["audio_key"] or "", t["start_s"]))
    }
    new = set(tracks) - embeddings.read_embedded_ids(connection)
    copies.find_copies(connection, tracks, new)
    scored, rescored = scoring.score_tracks(connection, tracks, new)
    ranks, admitted = ranking.rank(
        connection, tracks, scored, is_retagged=settings.is_stale(connection)
    )
    music = [i for i in admitted if scored[i].is_music]
    styled = sum(tracks[i]["likeliest_style"] is not None for i in music)
    has_styles = styled >= NEARLY_ALL * len(music)
    have_facets_changed = "embedding" in settings.outdated(connection)
    have_facets_changed |= has_styles != bool(settings.get(connection, settings.HAS_STYLES))
    settings.put(connection, settings.HAS_STYLES, has_styles)
    embedded, moved = similarity.embed(
        connection, list(tracks), music, new, is_afresh=have_facets_changed
    )
    similarity.find_neighbours(connection, embedded, music, has_styles=has_styles)
    inputs = clustering.TreeInputs(
        embedded, music, ranks, rescored | moved, has_styles, have_facets_changed
    )
    clustering.update_trees(connection, inputs, rebuild or {})
    works.group_works(connection, set(music))
    settings.mark_current(connection)


def build_tree(connection: Connection, name: str, *, is_fresh: bool) -> None:
    """Build one tree. If all else is up to date, only the tracks within its reach are read."""
    if settings.is_stale(connection) or not clustering.build_alone(
        connection, name, is_fresh=is_fresh
    ):
        organise(connection, {name: is_fresh})
