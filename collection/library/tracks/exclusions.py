"""Keeps tracks out of the results, or deletes them from the database."""

import re

from sqlalchemy import Connection

from collection.errors import CollectionError
from collection.grouping.linked import groups
from collection.paths import PathName, absolute, is_within, readable
from collection.pipeline import catalogue
from collection.store import descriptors, exclusions, roots, scores
from collection.store.engine.database import Database
from collection.store.engine.lock import sole_run
from collection.store.exclusions import Rule
from collection.store.readonly import check_condition, run_query, without_literals
from collection.table import Table

_RESULTS = re.compile(
    r"\b(is_excluded|top_(tracks|singers|artists|albums)|albums|album_id|track_artists|similar_tracks|cluster_(tree|tracks)|works"
    r"|work_(tracks|timing)|taste)\b",
    re.IGNORECASE,
)


def _organise(connection: Connection) -> None:
    from collection.pipeline.organise.stages import organise

    organise(connection)


def rules(database: Database) -> Table:
    return run_query(database, "SELECT kind, value FROM exclusions ORDER BY exclusion_id")


def exclude(
    database: Database,
    track_id: int | None,
    folder: PathName | None,
    where: str | None,
    is_undone: bool,
) -> None:
    if sum(given is not None for given in (track_id, folder, where)) != 1:
        raise CollectionError("Give one of a track, a folder and a condition.")
    if where is not None:
        rule = Rule("where", where.strip())
        if not is_undone:
            check_condition(database, where)
            _refuse_circular(where)
    elif folder is not None:
        rule = Rule("folder", readable(absolute(folder)))
    else:
        rule = Rule("track", str(track_id))
    with database.writing() as connection:
        if is_undone:
            if not exclusions.remove_rule(connection, rule):
                raise CollectionError(
                    "No rule names that. One on a folder, a condition or a copy may cover it. "
                    "To list them: collection exclude"
                )
        else:
            paths = descriptors.read_values(connection, "path").values() if folder else ()
            if folder and not any(is_within(path, rule.value) for path in paths):
                raise CollectionError(f"The library has no tracks in {rule.value}.")
            exclusions.add_rule(connection, rule)
        _organise(connection)


def _refuse_circular(where: str) -> None:
    """Refuse a condition that reads results, since the exclusion would change them."""
    if result := _RESULTS.search(without_literals(where)):
        raise CollectionError(
            f"An exclusion cannot read {result[0]}, which it would change. Look the tracks up with "
            'collection sql, and give their ids: --where "track_id IN (1, 2, 3)"'
        )


def forget(database: Database, folder: PathName | None) -> int:
    path = None if folder is None else absolute(folder)
    with sole_run(database), database.writing() as connection:
        within = [r.path for r in roots.read_roots(connection) if path and is_within(r.path, path)]
        copies = groups(scores.read_copies(connection))
        count = catalogue.forget(connection, path)
        exclusions.pass_to_copies(connection, copies)
        if path and not (count or within):
            raise CollectionError(f"The library has no tracks in {readable(path)}.")
        for root in within:
            roots.drop_root(connection, root)
        _organise(connection)
    return count
