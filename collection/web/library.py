"""Routes for the library as a whole, its rankings, tracks and works."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from collection.exchange.formats import jsonable
from collection.store.queries.lookup import LARGEST_ID
from collection.store.queries.rankings import ArtistOrder, Filters, TrackOrder
from collection.web.answers import Id, Opened, Paged, answer

router = APIRouter()
Words = Annotated[str, Query(max_length=200, description="Words in the tags or the path.")]


@router.get("/status")
def status(browser: Opened) -> Response:
    """As `collection status --format json`."""
    return answer(browser.status())


@router.get("/spread")
def spread(browser: Opened) -> Response:
    """For tempo_bpm, musical_key and ability: pairs of a value, or a bin's start, and a count."""
    return answer(browser.spread())


@router.get("/failures")
def failures(browser: Opened, page: Paged) -> Response:
    """Rows of the view `failures`."""
    return answer(browser.failures(limit=page.end)[page.offset :])


@router.get("/top/artists")
def top_artists(
    browser: Opened,
    page: Paged,
    q: Words = "",
    sort: ArtistOrder = "rank",
    descending: bool = False,
) -> Response:
    """Rows of the view `top_artists`."""
    return answer(browser.ranked_artists(page, q, sort, is_descending=descending))


@router.get("/top/{of}")
def top(
    of: Literal["tracks", "singers"],
    browser: Opened,
    page: Paged,
    q: Words = "",
    sort: TrackOrder = "rank",
    descending: bool = False,
    played: bool = False,
    confidence: Annotated[float, Query(ge=0, le=1, description="The least.")] = 0,
    cluster: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
    tag: Annotated[list[str] | None, Query(description="Automatic tags, all to fit.")] = None,
) -> Response:
    """Ranked tracks, with their tags and scores."""
    only = Filters(of == "singers", played, confidence, cluster, q, tuple(tag or ()))
    return answer(browser.ranked_tracks(only, page, sort, is_descending=descending))


@router.get("/tracks/{track_id}")
def track(track_id: Id, browser: Opened) -> Response:
    """As `collection show --format json`."""
    whole = jsonable(browser.track(track_id))
    return answer(whole.pop("summary") | whole, is_plain=True)


@router.get("/tracks/{track_id}/similar")
def similar(
    track_id: Id,
    browser: Opened,
    by: Literal["all", "timbre", "rhythm", "melody", "harmony", "style"] = "all",
) -> Response:
    """The ten nearest tracks."""
    return answer(browser.stored_neighbours(track_id, by))


@router.get("/tracks/{track_id}/plots")
def plots(track_id: Id, browser: Opened) -> Response:
    """The vectors that the track's page draws, and its rhythm segments."""
    return answer(browser.plots(track_id))


@router.get("/works")
def works(browser: Opened, page: Paged) -> Response:
    """Rows of the view `works`, those with most performances first."""
    return answer(browser.works(limit=page.end)[page.offset :])


@router.get("/works/{work_id}")
def work(work_id: Id, browser: Opened) -> Response:
    """As `collection works ID --format json`, but `timing` and `tempi` hold a list a column."""
    found = vars(browser.work(work_id))
    curves = {k: {c: found[k].column(c) for c in found[k].columns} for k in ("timing", "tempi")}
    rest = jsonable({name: value for name, value in found.items() if name not in curves})
    return answer(rest | curves, is_plain=True)
