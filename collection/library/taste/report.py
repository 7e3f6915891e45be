"""Says what the history holds, and how well a taste could be fitted to it."""

from collection.results import History
from collection.store import tastes
from collection.store.engine.database import Database
from collection.store.readonly import run_query

UNMATCHED = ("source", "file", "title", "artist", "album", "musicbrainz_id", "plays")
_SAYS_ANYTHING = "(plays > 0 OR is_loved OR stars > 0)"
_TOTALS = """SELECT coalesce(sum(play_count), 0), count(*) FILTER (WHERE play_count > 0),
    count(*) FILTER (WHERE is_loved), count(stars) FROM tallies"""
_SOURCES = f"""SELECT source, count(*) AS items,
        count(*) FILTER (WHERE track_id IS NULL) AS unmatched
    FROM history_items WHERE {_SAYS_ANYTHING} GROUP BY source ORDER BY min(batch)"""
_UNMATCHED = f"""SELECT {", ".join(UNMATCHED[:-1])}, max(plays) AS plays FROM history_items
    WHERE track_id IS NULL AND {_SAYS_ANYTHING}
    GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 7 DESC, artist, title, file"""


def report(database: Database) -> History:
    [(plays, played, loved, rated)] = run_query(database, _TOTALS).rows
    fit = database.read(tastes.read_fit)
    sources, unmatched = (run_query(database, sql) for sql in (_SOURCES, _UNMATCHED))
    trial = fit.auc, fit.chance_auc, fit.artists
    return History(plays, played, loved, rated, sources, unmatched, *trial, fit.note)
