"""The library-wide stages, in order. They read only the database, and write in one transaction."""

from collections.abc import Mapping

import numpy as np
from sqlalchemy import Connection

from collection.pipeline.organise import (
    clustering,
    copies,
    ranking,
    scoring,
    similarity,
    tagging,
    works,
)
from collection.pipeline.organise.roster import read_analysed, updated_roster
from collection.pipeline.organise.tree_updater import TreeInputs
from collection.store import embeddings, scores, settings, tastes


def organise(connection: Connection, rebuild: Mapping[str, bool] | None = None) -> None:
    """Bring the copies, tags, scores, ranks, neighbours, trees and works up to date.

    `rebuild` names trees to rebuild whatever has changed, each with whether to start afresh.
    """
    analysed, embedded_ids = read_analysed(connection), embeddings.read_embedded(connection)
    new = set(np.setdiff1d(analysed, embedded_ids, assume_unique=True).tolist())
    copies.find_copies(connection, new)
    unscored = set(scores.read_unscored(connection))
    tagged = tagging.tag_tracks(connection, analysed, new)
    rescored = scoring.score_tracks(connection, analysed, tagged | unscored)
    outdated = settings.outdated(connection)
    changed = set(analysed.tolist()) if outdated else new | settings.read_retagged(connection)
    roster = updated_roster(connection, analysed, changed | rescored)
    ranked, is_admitted = ranking.rank(connection, roster, changed)
    is_listed = is_admitted & roster.is_music
    music, styled = roster.ids[is_listed], int(roster.style[is_listed].astype(bool).sum())
    has_styles = styled >= scoring.NEARLY_ALL * len(music)
    have_facets_changed = bool(outdated & {"embedding", "tags"})
    have_facets_changed |= has_styles != bool(settings.get(connection, settings.HAS_STYLES))
    settings.put(connection, settings.HAS_STYLES, has_styles)
    embedded, moved = similarity.embed(
        connection, roster.ids, music, new, is_afresh=have_facets_changed
    )
    similarity.find_neighbours(connection, embedded, music, has_styles=has_styles)
    inputs = TreeInputs(
        embedded, music, ranked, rescored | moved, has_styles, have_facets_changed, unscored
    )
    clustering.update_trees(connection, inputs, rebuild or {})
    works.group_works(connection, set(music.tolist()))
    settings.mark_current(connection)
    tastes.mark_changed(connection)


def build_tree(connection: Connection, name: str, *, is_fresh: bool) -> None:
    """Build one tree. If all else is up to date, only the tracks within its reach are read."""
    if settings.is_stale(connection) or not clustering.build_alone(
        connection, name, is_fresh=is_fresh
    ):
        organise(connection, {name: is_fresh})
