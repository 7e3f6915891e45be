"""What the web pages need of a library beyond the public API."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from collection.api.library import Library
from collection.audio.cover import Cover, read_cover
from collection.errors import UnknownError
from collection.features.rhythm.histogram import SLOWEST_BPM, STEP_S
from collection.store import analyses, browsing, listings, lookup, settings
from collection.store.browsing import ArtistOrder, Filters, Page, TrackOrder
from collection.store.console import run_limited
from collection.store.lookup import Location
from collection.store.views import VIEWS
from collection.table import Table

_PLOTTED = ("gap_density", "pitch_histogram", "sung_histogram", "running_histograms")
_MOST_STEPS = 400


class Browser(Library):
    def spread(self) -> dict[str, Any]:
        with self._database.reading() as connection:
            return dict(settings.get(connection, settings.SPREAD) or {})

    def ranked_tracks(self, page: Page, order: TrackOrder, only: Filters) -> Table:
        with self._database.reading() as connection:
            return browsing.ranked_tracks(connection, page, order, only)

    def ranked_artists(self, page: Page, order: ArtistOrder) -> Table:
        with self._database.reading() as connection:
            return browsing.ranked_artists(connection, page, order)

    def trees(self) -> list[dict[str, Any]]:
        with self._database.reading() as connection:
            return [
                tree | {"mix": json.loads(tree["mix"])} for tree in browsing.tree_list(connection)
            ]

    def tree_map(self, name: str) -> dict[str, list[int]]:
        with self._database.reading() as connection:
            lists = browsing.tree_map(connection, name)
        return dict(zip(("track_id", "cluster_id", "x", "y"), lists, strict=True))

    def whole_cluster(self, cluster_id: int) -> dict[str, Any]:
        row = listings.cluster(self._database, cluster_id)[0]
        with self._database.reading() as connection:
            typical = browsing.cluster_members(connection, cluster_id, Page(0, 5), typical=True)
            return row | {"ancestors": browsing.lineage(connection, cluster_id), "typical": typical}

    def cluster_page(self, cluster_id: int, page: Page) -> Table:
        listings.cluster(self._database, cluster_id)
        with self._database.reading() as connection:
            return browsing.cluster_members(connection, cluster_id, page, typical=False)

    def stored_neighbours(self, track_id: int, facet: str) -> Table:
        best = listings.track(self._database, self._find(track_id))[0]["duplicate_of"] or track_id
        return listings.neighbours(self._database, listings.stored(self._database, best, facet))

    def plots(self, track_id: int) -> dict[str, Any]:
        with self._database.reading() as connection:
            found = next(
                analyses.read_descriptors(connection, _PLOTTED, [self._find(track_id)]), {}
            )
        plots = {name: found.get(name) for name in _PLOTTED}
        running, every = plots["running_histograms"], 1
        if running is not None:
            every = len(running) // _MOST_STEPS + 1
            plots["running_histograms"] = np.transpose(running[::every])
        segments = listings.segments(self._database, track_id)
        return plots | {"step_s": every * STEP_S, "slowest_bpm": SLOWEST_BPM, "segments": segments}

    def location(self, track_id: int) -> Location:
        with self._database.reading() as connection:
            found = lookup.locate(connection, [track_id])
        if not found:
            raise UnknownError(f"There is no track {track_id}.")
        return found[0]

    def codec(self, track_id: int) -> str | None:
        codec: str | None = listings.track(self._database, track_id)[0]["codec"]
        return codec

    def cover(self, track_id: int) -> Cover | None:
        try:
            return read_cover(Path(self.location(track_id).path))
        except OSError:
            return None

    def console(self, sql: str, most_rows: int) -> tuple[Table, bool]:
        return run_limited(self._database, sql, most_rows)

    def view_columns(self) -> dict[str, tuple[str, ...]]:
        return {view: listings.columns(self._database, view) for view in VIEWS}
