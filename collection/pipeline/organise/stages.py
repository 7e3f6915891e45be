"""The library-wide stages, in order. They read only the database, and write in one transaction."""

from collections.abc import Mapping

from sqlalchemy import Connection

from collection.ability.measures import MEASURE_NAMES, Measures
from collection.ability.score import not_music
from collection.grouping.traits import FACTS
from collection.pipeline.organise import clustering, copies, ranking, similarity, works
from collection.store.writes import analyses, embeddings, settings

NEARLY_ALL = 0.9  # Until this share of an upgraded library has a style, `all` does without it.
_ABOUT_THE_FILE = ("path", "audio_key", "start_s", "core_span_s", *copies.QUALITY)


def organise(connection: Connection, rebuild: Mapping[str, bool] | None = None) -> None:
    """Bring the copies, scores, ranks, neighbours, trees and works up to date.

    `rebuild` names trees to rebuild whatever has changed, each with whether to start afresh.
    """
    names = tuple({*MEASURE_NAMES, *FACTS, *_ABOUT_THE_FILE, *ranking.INPUTS})
    tracks = {track["track_id"]: track for track in analyses.read_descriptors(connection, names)}
    # In an order that depends on the audio alone, so that one library always gives one result.
    order = sorted(tracks, key=lambda i: (tracks[i]["audio_key"] or "", tracks[i]["start_s"], i))
    new = set(tracks) - embeddings.read_embedded_ids(connection)
    copies.find_copies(connection, tracks, new)
    ranks, admitted = ranking.rank(connection, [tracks[i] for i in order])
    music = [i for i in order if i in admitted and not not_music(Measures.of(tracks[i]))]
    styled = sum(tracks[i]["likeliest_style"] is not None for i in music)
    has_styles = styled >= NEARLY_ALL * len(music)
    have_facets_changed = "embedding" in settings.outdated(connection)
    have_facets_changed |= has_styles != bool(settings.get(connection, settings.HAS_STYLES))
    settings.put(connection, settings.HAS_STYLES, has_styles)
    embedded = similarity.embed(connection, order, music, new, is_afresh=have_facets_changed)
    similarity.find_neighbours(connection, embedded, music, has_styles=has_styles)
    inputs = clustering.TreeInputs(embedded, music, tracks, ranks, has_styles, have_facets_changed)
    clustering.update_trees(connection, inputs, rebuild or {})
    works.group_works(connection, set(music))
    settings.mark_current(connection)
