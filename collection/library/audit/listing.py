"""Lists the findings of the audit, and counts them by finding and by album."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from collection.library.audit.request import FINDINGS, IN_ANY_LIBRARY, AuditRequest
from collection.results import Audit
from collection.store.bulk import among, batches
from collection.store.engine.database import Database
from collection.store.listings import by_track, cluster_row
from collection.store.readonly import condition_on_tracks, run_query, with_tags
from collection.table import Table

_FOUND = ("track_id", "finding", "severity", "detail", "at_s")
_NAMES = ("path", "title", "artist", "album", "album_id")
_ALBUM = ("album_id", "title", "artist")
_COUNTS = """SELECT count(*), count(*) FILTER (WHERE version IS NULL AND failure_reason IS NULL)
    FROM track_rows JOIN files USING (file_id) LEFT JOIN master_scalars USING (track_id)
    WHERE NOT (is_missing OR is_dropped)"""


def audit(database: Database, request: AuditRequest) -> Audit:
    """List the errors first. The counts are of all the findings, and not only of the page."""
    chosen = _on_tracks(database, request)
    [counts] = run_query(database, f"{_COUNTS} AND {chosen}").rows
    sql = f"SELECT {', '.join(_FOUND)} FROM audit WHERE {_on_findings(request)} AND {chosen}"
    found = sorted(run_query(database, sql).rows, key=_gravest_first)
    page = found[request.page.offset :][: request.page.limit]
    tracks = by_track(database, "tracks", ", ".join(_NAMES), (row[0] for row in page))
    rows = ((*row, *map(tracks[row[0]].get, _NAMES)) for row in page if row[0] in tracks)
    summaries = _by_finding(found), _by_album(database, found)
    return Audit(_FOUND + _NAMES, tuple(rows), *summaries, *counts)


def _gravest_first(row: Sequence[Any]) -> tuple[bool, int, int, str]:
    track_id, finding, severity, detail, _ = row
    return severity != "error", FINDINGS.index(finding), track_id, detail


def _on_findings(request: AuditRequest) -> str:
    """The names of the findings are known ones, and so are safe in SQL."""
    names = ", ".join(f"'{name}'" for name in request.checks or IN_ANY_LIBRARY)
    if request.checks:
        return f"finding IN ({names})"
    # A silent file or a dead channel is wrong anywhere, and a long pause is not.
    is_dead = "finding = 'silence' AND severity = 'error'"
    return "true" if request.delivery else f"(finding IN ({names}) OR {is_dead})"


def _on_tracks(database: Database, request: AuditRequest) -> str:
    where, conditions = with_tags(request.where, request.tags), []
    if request.cluster is not None:
        cluster_row(database, request.cluster)
        conditions.append(f"SELECT track_id FROM members WHERE cluster_id = {request.cluster:d}")
    if request.album is not None:
        conditions.append(f"SELECT track_id FROM standings WHERE album_id = {request.album:d}")
    chosen = [f"track_id IN ({condition})" for condition in conditions]
    chosen += [] if request.track is None else [f"track_id = {request.track:d}"]
    return " AND ".join([*chosen, condition_on_tracks(where) if where else "true"])


def _by_finding(found: Sequence[Sequence[Any]]) -> Table:
    counts = Counter((finding, severity) for _, finding, severity, *_ in found)
    return Table(("finding", "severity", "count"), tuple((*key, n) for key, n in counts.items()))


def _by_album(database: Database, found: Sequence[Sequence[Any]]) -> Table:
    ids = sorted({row[0] for row in found})
    sql = "SELECT track_id, album_id FROM standings WHERE album_id IS NOT NULL AND track_id "
    album_of = dict(
        row for some in batches(ids) for row in run_query(database, sql + among(some)).rows
    )
    held = defaultdict(list)
    for track_id, finding, severity, *_ in found:
        if track_id in album_of:
            held[album_of[track_id]].append((finding, severity))
    sql = f"SELECT {', '.join(_ALBUM)} FROM albums WHERE album_id "
    rows = []
    for album in (
        row for some in batches(held) for row in run_query(database, sql + among(some)).rows
    ):
        findings, severities = zip(*held[album[0]], strict=True)
        counts = severities.count("error"), severities.count("warning")
        rows.append((*album, *counts, ", ".join(dict.fromkeys(findings))))
    rows.sort(key=lambda row: (-row[3], -row[4], row[0]))
    return Table((*_ALBUM, "errors", "warnings", "findings"), tuple(rows))
