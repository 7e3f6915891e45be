"""Routes for rating by ear."""

from typing import Annotated

from fastapi import APIRouter, Body, Response

from collection.library.ratings import listening
from collection.store.listings import in_sequence
from collection.web.answers import Id, Opened, TrackId, answer

router = APIRouter()


@router.put("/tracks/{track_id}/stars")
def stars(
    track_id: Id, browser: Opened, stars: Annotated[int, Body(embed=True, ge=0, le=5)]
) -> Response:
    """From 1 to 5. With 0 the rating is taken back."""
    listening.give_stars(browser.database, track_id, stars)
    return answer({"stars": stars or None})


@router.get("/trial")
def trial(browser: Opened) -> Response:
    """Excerpts of like tracks for a blind test, or none if too few tracks are ranked."""
    return answer(listening.next_trial(browser.database))


@router.post("/trial")
def choose(
    browser: Opened,
    tracks: Annotated[list[TrackId], Body(max_length=8)],
    best: Annotated[int, Body()],
    worst: Annotated[int, Body()],
) -> Response:
    """Store a best-worst choice, and give the tracks that were compared."""
    listening.record_choice(browser.database, tracks, best, worst)
    return answer(in_sequence(browser.database, tracks))


@router.get("/agreement")
def agreement(browser: Opened) -> Response:
    """The rated `tracks`; `trials`, and how many `agreed`; `spearman` as the tracks grew."""
    return answer(listening.agreement(browser.database))


@router.post("/calibration")
def calibrate(browser: Opened, undo: Annotated[bool, Body(embed=True)] = False) -> Response:
    """As `collection ratings calibrate`."""
    return answer(browser.calibrate(undo=undo))
