"""The stage that fits the tastes. It works from a snapshot, so no writer waits for the fit."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from collection.features.arrays import BoolArray, FloatArray, IntArray
from collection.grouping.embedding import has_any
from collection.pipeline.history.evidence import read_liking
from collection.store import embeddings, lookup, settings, tags, tastes
from collection.store.bulk import fetch
from collection.store.engine.database import Database
from collection.store.tastes import StoredFit
from collection.taste.model import FEWEST_ARTISTS, Fit, fit_taste, liked
from collection.taste.space import FACET_WEIGHTS, taste_space
from collection.text import counted

STAGE = "Fitting your taste"
MOST_FAVOURITES = 2000
_GROUPS = """SELECT p.track_id, c.artist, p.album_id FROM standings p
    LEFT JOIN credits c ON c.track_id = p.track_id AND c.position = 1"""

_Rows = Iterable[tuple[int, float, int | None]]


def refresh_tastes(database: Database, announce: Callable[[str], None] = lambda _: None) -> None:
    """Fit the tastes again, if anything that they rest on has changed."""
    with database.reading() as connection:
        if (change := tastes.last_change(connection)) is None:
            return
        known_ids, known_liking = read_liking(connection)
        rows: _Rows = ()
        fit = StoredFit()
        if np.isfinite(known_liking).any():
            announce(STAGE)
            rows, fit = _fitted(connection, known_ids, known_liking)
    database.write(tastes.write_tastes, rows, fit, change)


def _fitted(
    connection: Connection, known_ids: IntArray, known_liking: FloatArray
) -> tuple[_Rows, StoredFit]:
    embedded = embeddings.read_embeddings(connection)
    has_sound = has_any(embedded.points, FACET_WEIGHTS)
    ids, points = embedded.track_ids[has_sound], embedded.points[has_sound]
    is_listed = np.isfinite(embedded.radii[has_sound]).any(axis=1)
    rows = np.flatnonzero(is_listed)
    if not len(rows):
        return (), StoredFit("Too little music has been analysed. Run: collection index")
    liking = np.full(len(rows), np.nan)
    _, places, known = np.intersect1d(ids[rows], known_ids, assume_unique=True, return_indices=True)
    liking[places] = known_liking[known]
    space = taste_space(points, _qualities(connection, ids))
    fit = fit_taste(space, rows, liking, _artists(connection, ids[rows]))
    stored = StoredFit(_note(fit), fit.artists, favourites=_favourites(ids[rows], liking))
    stored = replace(stored, **vars(fit.trial)) if fit.trial else stored
    if fit.scores is None or not fit.beats_chance:
        return (), stored
    return _ranked(ids, fit.scores, is_listed), stored


def _qualities(connection: Connection, ids: IntArray) -> NDArray[np.int8] | None:
    """A track that the networks have not heard yet gets the library's middle qualities."""
    tagged_ids, qualities = tags.read_qualities(connection)
    if not (len(tagged_ids) and settings.get(connection, settings.HAS_STYLES)):
        return None
    places = np.searchsorted(tagged_ids, ids).clip(max=len(tagged_ids) - 1)
    chosen, is_untagged = qualities[places], tagged_ids[places] != ids
    if is_untagged.any():
        chosen[is_untagged] = np.median(qualities[:: 1 + len(qualities) // 5000], axis=0)
    return np.asarray(chosen)


def _artists(connection: Connection, ids: IntArray) -> IntArray:
    """Number the first artists. With no tags an album stands for one, but a heap cannot."""
    heaps = lookup.heaps(connection)
    groups = {
        track_id: artist or (-track_id if album_id is None or album_id in heaps else album_id)
        for track_id, artist, album_id in fetch(connection, _GROUPS)
    }
    numbers: dict[str | int, int] = {}
    return np.array([numbers.setdefault(groups.get(i, -i), len(numbers)) for i in ids.tolist()])


def _favourites(ids: IntArray, liking: FloatArray) -> list[int]:
    """List the better half of the liked tracks. One stray play explains no suggestion."""
    rows = np.flatnonzero(liked(liking) & (liking > 0))
    if len(rows):
        rows = rows[liking[rows] >= np.median(liking[rows])]
    return list(ids[rows[np.argsort(-liking[rows], kind="stable")[:MOST_FAVOURITES]]].tolist())


def _note(fit: Fit) -> str | None:
    if fit.beats_chance:
        return None
    if fit.trial is not None:
        return (
            f"On artists that it had not met, a fit reached an AUC of {fit.trial.auc:.2f}, and "
            f"chance could reach {fit.trial.chance_auc:.2f}. More history may help."
        )
    if fit.artists >= FEWEST_ARTISTS:
        return "Too few artists are liked less than the others to test a fit."
    return (
        f"A fit needs {FEWEST_ARTISTS} artists with tracks that you like more than the rest, and "
        f"your plays and stars show {counted(fit.artists, 'artist')}. To add more: "
        "collection history import FILE"
    )


def _ranked(ids: IntArray, scores: FloatArray, is_listed: BoolArray) -> _Rows:
    """A taste is the share of the listed tracks that score less."""
    listed = np.flatnonzero(is_listed)
    best_first = listed[np.argsort(-scores[listed], kind="stable")]
    ranks = np.zeros(len(ids), int)
    ranks[best_first] = np.arange(1, len(listed) + 1)
    below = np.searchsorted(scores[best_first[::-1]], scores)
    values = np.minimum(100 * below / (len(listed) - 1), 100).round(3)
    return zip(
        ids.tolist(), values.tolist(), [rank or None for rank in ranks.tolist()], strict=True
    )
