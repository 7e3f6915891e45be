"""Keeps the requests of playlists under names. Users know them as recipes."""

import json
from dataclasses import fields

from sqlalchemy import delete, insert, select

from collection.errors import UnknownError
from collection.library.arguments import checked_name, request_of
from collection.library.playlists.request import PlaylistRequest
from collection.store.engine.database import Database
from collection.store.readonly import run_select
from collection.store.schema.tables import playlists
from collection.table import Table
from collection.text import storable


def save(database: Database, name: str, request: PlaylistRequest) -> None:
    name, values = checked_name(name, of="playlist"), vars(request)
    chosen = {f.name: values[f.name] for f in fields(request) if values[f.name] != f.default}
    with database.writing() as connection:
        connection.execute(delete(playlists).filter_by(name=name))
        connection.execute(insert(playlists).values(name=name, recipe=json.dumps(chosen)))


def listed(database: Database) -> Table:
    return Table(("name", "recipe"), tuple(sorted(run_select(database, select(playlists)).rows)))


def requests(database: Database) -> dict[str, PlaylistRequest]:
    recipes = ((name, json.loads(recipe)) for name, recipe in listed(database).rows)
    return {name: request_of(recipe, PlaylistRequest) for name, recipe in recipes}


def drop(database: Database, name: str) -> None:
    with database.writing() as connection:
        if not connection.execute(delete(playlists).filter_by(name=storable(name))).rowcount:
            raise UnknownError(
                f'No playlist is saved as "{storable(name)}". See: collection playlist --list'
            )
