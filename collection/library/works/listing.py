"""Queries about works and their performances."""

from collection.store.engine.database import Database
from collection.store.paging import listing
from collection.store.readonly import run_query
from collection.table import Table


def works(database: Database, limit: int | None) -> Table:
    return listing(database, "SELECT * FROM works ORDER BY track_count DESC, work_id", limit)


def other_performances(database: Database, track_id: int) -> Table:
    sql = f"""
        SELECT w.work_id, t.track_id, t.path, t.title, t.artist, w.individuality
        FROM work_tracks own JOIN work_tracks w ON w.work_id = own.work_id
        JOIN tracks t ON t.track_id = w.track_id
        WHERE own.track_id = {track_id:d} AND w.track_id <> own.track_id ORDER BY t.track_id"""
    return run_query(database, sql)
