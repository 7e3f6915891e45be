"""Routes for the listener's own taste."""

import threading
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Body, Response

from collection.library.taste import importing, suggestions
from collection.pipeline.history.fitting import refresh_tastes
from collection.store.engine.database import Database
from collection.web.answers import Cluster, Id, Opened, answer
from collection.web.rankings import Narrowed

router = APIRouter()
_fitting = threading.Lock()


def refit(database: Database) -> None:
    """Fit after the answer has gone. Clicks that come during a fit share the next one."""
    with _fitting:
        refresh_tastes(database)


@router.get("/top/taste")
def top_by_taste(
    database: Opened, narrowed: Narrowed, played: bool = False, cluster: Cluster = None
) -> Response:
    """As `collection top --taste`."""
    request = replace(narrowed, of="taste", played=played, cluster=cluster)
    return answer(suggestions.top_by_taste(database, request))


@router.get("/for-you")
def for_you(database: Opened) -> Response:
    """Tracks that are `long_unheard` or `never_played`, `clusters`, and the `taste_note`."""
    return answer(suggestions.for_you(database))


@router.get("/tracks/{track_id}/love")
def love(track_id: Id, database: Opened) -> Response:
    """Whether it `is_loved`."""
    return answer({"is_loved": suggestions.is_loved(database, track_id)})


@router.put("/tracks/{track_id}/love")
def set_love(
    track_id: Id,
    database: Opened,
    afterwards: BackgroundTasks,
    is_loved: Annotated[bool, Body(embed=True)],
) -> Response:
    """Give the track a heart, or take it away."""
    importing.set_love(database, track_id, is_loved)
    afterwards.add_task(refit, database)
    return answer({"is_loved": is_loved})
