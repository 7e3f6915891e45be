"""What the routes share."""

import json
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request, Response
from pydantic import Field

from collection.exchange.formats import jsonable
from collection.store.engine.database import Database
from collection.table import LARGEST_ID, Page

M3U = "audio/x-mpegurl; charset=utf-8"


def _database(request: Request) -> Any:
    return request.app.state.database


def _page(
    offset: Annotated[int, Query(ge=0, le=LARGEST_ID)] = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
) -> Page:
    return Page(limit, offset)


Opened = Annotated[Database, Depends(_database)]
Paged = Annotated[Page, Depends(_page)]
Words = Annotated[str, Query(max_length=200, description="Words in the tags or the path.")]
TrackId = Annotated[int, Field(ge=0, le=LARGEST_ID)]
Cluster = Annotated[int | None, Query(ge=0, le=LARGEST_ID)]
Id = Annotated[int, Path(ge=0, le=LARGEST_ID)]


def answer(value: Any, *, is_plain: bool = False, status: int = 200) -> Response:
    """Encode a result as JSON. FastAPI's own encoder is slower, and does not know tables."""
    text = json.dumps(value if is_plain else jsonable(value), separators=(",", ":"))
    return Response(text, status, media_type="application/json")


def download(text: str, name: str, media_type: str) -> Response:
    """Send text as a file to save. `name` must never be a user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(text, media_type=media_type, headers=headers)
