"""Routes for the audit."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from collection.library.audit import listing
from collection.library.audit.request import AuditRequest
from collection.library.audit.spectrogram import spectrogram
from collection.table import LARGEST_ID
from collection.web.answers import Id, Opened, Paged, answer

router = APIRouter()
MOST_ALBUMS = 50


@router.get("/audit")
def audit(
    database: Opened,
    page: Paged,
    check: Annotated[list[str] | None, Query(description="Only these findings.")] = None,
    delivery: bool = False,
    track: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
    album: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
) -> Response:
    """A page of `findings`, and the counts `by_finding`, `by_album` and of `unmeasured` tracks."""
    request = AuditRequest(tuple(check or ()), delivery, track=track, album=album, page=page)
    found = listing.audit(database, request)
    counts = {"by_finding": found.by_finding, "by_album": found.by_album[:MOST_ALBUMS]}
    return answer({"findings": list(found), "unmeasured": found.unmeasured} | counts)


@router.get("/tracks/{track_id}/spectrogram")
def track_spectrogram(
    track_id: Id, database: Opened, at_s: Annotated[float, Query(ge=0, le=86_400)] = 0
) -> Response:
    """Ten seconds around a moment: `levels_db`, from `start_s` in steps `step_s` and `step_hz`."""
    return answer(spectrogram(database, track_id, at_s), is_plain=True)
