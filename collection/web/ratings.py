"""Routes for rating by ear."""

from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Body, Response

from collection.library.ratings import listening
from collection.web.answers import Id, Opened, TrackId, answer
from collection.web.taste import refit

router = APIRouter()


@router.put("/tracks/{track_id}/stars")
def stars(
    track_id: Id,
    database: Opened,
    afterwards: BackgroundTasks,
    stars: Annotated[int, Body(embed=True, ge=0, le=5)],
) -> Response:
    """From 1 to 5. With 0 the rating is taken back."""
    listening.give_stars(database, track_id, stars)
    afterwards.add_task(refit, database)
    return answer({"stars": stars or None})


@router.get("/trial")
def trial(database: Opened) -> Response:
    """Excerpts of like tracks for a blind test, or none if too few tracks are ranked."""
    return answer(listening.next_trial(database))


@router.post("/trial")
def choose(
    database: Opened,
    tracks: Annotated[list[TrackId], Body(max_length=8)],
    best: Annotated[int, Body()],
    worst: Annotated[int, Body()],
) -> Response:
    """Store a best-worst choice, and give the tracks that were compared."""
    return answer(listening.record_choice(database, tracks, best, worst))


@router.get("/agreement")
def agreement(database: Opened) -> Response:
    """The rated `tracks`; `trials`, and how many `agreed`; `spearman` as the tracks grew."""
    return answer(listening.agreement(database))


@router.post("/calibration")
def calibrate(database: Opened, undo: Annotated[bool, Body(embed=True)] = False) -> Response:
    """As `collection ratings calibrate`."""
    from collection.library.ratings.evaluation import calibrate_scores

    return answer(calibrate_scores(database, undo))
