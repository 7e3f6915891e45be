"""Compares the performances of a stored work."""

from collection.errors import CollectionError, UnknownError
from collection.library.works.comparison import aligned_afresh, comparison
from collection.library.works.request import ComparisonRequest
from collection.results import Comparison
from collection.store import lookup, works
from collection.store.engine.database import Database
from collection.table import LARGEST_ID
from collection.works.alignment import with_gaps_filled
from collection.works.crp import USUAL_WINDOW


def stored_work(
    database: Database, work_id: int, reference: int | None, request: ComparisonRequest
) -> Comparison:
    with database.reading() as connection:
        stored = works.read_works(connection, work_id) if 0 < work_id <= LARGEST_ID else []
        if not stored:
            raise UnknownError(f"There is no work {work_id}. See: collection works")
        [work] = stored
        tracks = lookup.locate(connection, work.track_ids)
        frames = works.read_frames(connection, work_id)
    if reference is not None and reference not in work.track_ids:
        raise CollectionError(f"Track {reference} is not a performance of work {work_id}.")
    if reference in (None, work.track_ids[0]) and request.window == USUAL_WINDOW:
        if not work.is_aligned or len(frames) < 2:
            raise CollectionError(f"Work {work_id} is not aligned yet. Run: collection index")
        tracks = [track for track in tracks if track.track_id in frames]
        paths = [with_gaps_filled(frames[track.track_id]) for track in tracks]
        return comparison(work.name, tracks, paths, request)
    tracks.sort(key=lambda track: track.track_id != (reference or work.track_ids[0]))
    return comparison(work.name, tracks, aligned_afresh(tracks, request), request)
