"""What the web pages need of a library beyond the public API."""

from pathlib import Path
from typing import Any

import numpy as np

from collection.audio.tags.cover import Cover, read_cover
from collection.errors import UnknownError
from collection.features.rhythm.histogram import SLOWEST_BPM, STEP_S
from collection.library.clusters import listing as clusters_sql
from collection.library.facade import Library
from collection.library.overview import status as status_sql
from collection.library.rankings import listing as rankings_sql
from collection.library.rankings.listing import ArtistOrder, Filters, TrackOrder
from collection.library.search import neighbours as similar_sql
from collection.library.sql.console import run_limited
from collection.store import descriptors, lookup, settings
from collection.store import listings as tracks_sql
from collection.store.engine.database import Database
from collection.store.lookup import Location
from collection.store.paging import Page
from collection.store.schema.views import VIEWS
from collection.table import Table

_PLOTTED = ("gap_density", "pitch_histogram", "sung_histogram", "running_histograms")
_MOST_STEPS = 400


class Browser(Library):
    @property
    def database(self) -> Database:
        return self._database

    def looks(self, track_id: int) -> tuple[str | None, list[float], float | None]:
        """Return the style, the pitch classes and the tempo, from which a track is drawn."""
        names = ("likeliest_style", "pitch_classes", "tempo_bpm")
        with self._database.reading() as connection:
            found = next(descriptors.read_descriptors(connection, names, [track_id]), {})
        style, pitches, tempo_bpm = map(found.get, names)
        return style, [] if pitches is None else pitches.tolist(), tempo_bpm

    def spread(self) -> dict[str, Any]:
        with self._database.reading() as connection:
            return dict(settings.get(connection, settings.SPREAD) or {})

    def ranked_tracks(
        self, only: Filters, page: Page, order: TrackOrder, *, is_descending: bool
    ) -> Table:
        return rankings_sql.track_page(
            self._database, only, page, order, is_descending=is_descending
        )

    def ranked_artists(
        self, page: Page, words: str, order: ArtistOrder, *, is_descending: bool
    ) -> Table:
        return rankings_sql.top_artists(
            self._database, page, words, order, is_descending=is_descending
        )

    def trees(self) -> list[dict[str, Any]]:
        return clusters_sql.definitions(self._database)

    def tree_map(self, name: str) -> dict[str, list[int]]:
        return clusters_sql.tree_map(self._database, name)

    def whole_cluster(self, cluster_id: int) -> dict[str, Any]:
        database = self._database
        return clusters_sql.cluster(database, cluster_id)[0] | {
            "ancestors": clusters_sql.ancestors(database, cluster_id),
            "typical": clusters_sql.cluster_tracks(database, cluster_id, Page(), by="typical_rank"),
        }

    def cluster_page(self, cluster_id: int, page: Page) -> Table:
        return clusters_sql.cluster_tracks(self._database, cluster_id, page)

    def stored_neighbours(self, track_id: int, facet: str) -> Table:
        best = tracks_sql.track(self._database, self._find(track_id))[0]["duplicate_of"] or track_id
        return similar_sql.neighbours(
            self._database, similar_sql.stored(self._database, best, facet)
        )

    def plots(self, track_id: int) -> dict[str, Any]:
        with self._database.reading() as connection:
            found = next(
                descriptors.read_descriptors(connection, _PLOTTED, [self._find(track_id)]), {}
            )
        plots = {name: found.get(name) for name in _PLOTTED}
        running, every = plots["running_histograms"], 1
        if running is not None:
            every = len(running) // _MOST_STEPS + 1
            plots["running_histograms"] = np.transpose(running[::every])
        segments = tracks_sql.segments(self._database, track_id)
        return plots | {"step_s": every * STEP_S, "slowest_bpm": SLOWEST_BPM, "segments": segments}

    def location(self, track_id: int) -> Location:
        with self._database.reading() as connection:
            found = lookup.locate(connection, [track_id])
        if not found:
            raise UnknownError(f"There is no track {track_id}.")
        return found[0]

    def codec(self, track_id: int) -> str | None:
        codec: str | None = tracks_sql.track(self._database, track_id)[0]["codec"]
        return codec

    def cover(self, track_id: int) -> Cover | None:
        try:
            return read_cover(Path(self.location(track_id).path))
        except OSError:
            return None

    def console(self, sql: str, most_rows: int) -> tuple[Table, bool]:
        return run_limited(self._database, sql, most_rows)

    def view_columns(self) -> dict[str, tuple[str, ...]]:
        return {view: status_sql.columns(self._database, view) for view in VIEWS}
