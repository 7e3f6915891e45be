"""The recipes of saved playlists."""

import json
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from collection.store.schema.tables import playlists


def read_recipes(connection: Connection) -> dict[str, dict[str, Any]]:
    rows = sorted((row.name, row.recipe) for row in connection.execute(select(playlists)))
    return {name: json.loads(recipe) for name, recipe in rows}


def write_recipe(connection: Connection, name: str, recipe: Mapping[str, Any]) -> None:
    drop_recipe(connection, name)
    connection.execute(insert(playlists).values(name=name, recipe=json.dumps(recipe)))


def drop_recipe(connection: Connection, name: str) -> bool:
    return bool(connection.execute(delete(playlists).filter_by(name=name)).rowcount)
