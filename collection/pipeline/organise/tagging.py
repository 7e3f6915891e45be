"""The stage that tags the tracks. It reads stored descriptors, so a new model needs no audio."""

from collections.abc import Set

import numpy as np
from sqlalchemy import Connection

from collection.features.arrays import IntArray
from collection.features.learned.vocabulary import KINDS
from collection.store import descriptors, settings, tags
from collection.store.bulk import batches
from collection.tagging.inputs import INPUTS
from collection.tagging.qualities import packed_qualities
from collection.tagging.tags import tags_of


def tag_tracks(connection: Connection, analysed: IntArray, new: Set[int]) -> set[int]:
    """Tag the new tracks, or all of them if the model has changed, and return their ids."""
    due = set(new)
    if "tags" in settings.outdated(connection):
        due = set(analysed.tolist())
        tags.clear_qualities(connection)
    for batch in batches(sorted(due), tags.BLOCK):
        described = descriptors.read_descriptors(connection, INPUTS, batch)
        tracks = [track for track in described if track["style_embedding"] is not None]
        tagged = dict(zip((track["track_id"] for track in tracks), tags_of(tracks), strict=True))
        tags.write_tags(connection, batch, tagged)
        scores = np.array([np.append(t.tag_scores, (t.energy, t.valence)) for t in tagged.values()])
        tempi_bpm = [track["tempo_bpm"] for track in tracks]
        qualities = packed_qualities(scores.reshape(-1, len(KINDS) + 2), tempi_bpm)
        tags.write_qualities(connection, batch, np.array(list(tagged), np.int64), qualities)
    return due
