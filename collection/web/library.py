"""Routes for the library as a whole, its rankings, tracks and works."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response

from collection.exchange.formats import jsonable
from collection.library.albums import listing as albums_sql
from collection.library.rankings import listing as rankings_sql
from collection.library.rankings.listing import ArtistOrder, Filters, TrackOrder
from collection.library.ratings import listening
from collection.store import listings as tracks_sql
from collection.store.lookup import LARGEST_ID
from collection.web.answers import Id, Opened, Paged, Words, answer

router = APIRouter()
Bound = Annotated[int | None, Query(ge=0, le=9999)]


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


def _narrowing(
    tempo_from: Bound = None,
    tempo_to: Bound = None,
    year_from: Bound = None,
    year_to: Bound = None,
    key: Annotated[str | None, Query(description="Like F# minor.")] = None,
) -> Filters:
    tempo = [("tempo_bpm", tempo_from or 0, tempo_to or 9999)] if tempo_from or tempo_to else []
    year = [("year", year_from or 0, year_to or 9999)] if year_from or year_to else []
    ranges: Any = (*tempo, *year)
    return Filters(ranges=ranges, musical_key=key)


Narrowed = Annotated[Filters, Depends(_narrowing)]
TagList = Annotated[list[str] | None, Query(description="Automatic tags, all to fit.")]


@router.get("/top/albums")
def top_albums(
    browser: Opened, page: Paged, narrowed: Narrowed, q: Words = "", tag: TagList = None
) -> Response:
    """Ranked albums that have a track which fits."""
    only = replace(narrowed, words=q, tags=tuple(tag or ()))
    found = albums_sql.top_albums(browser.database, only, None, page)
    return answer(albums_sql.by_id(browser.database, found.column("album_id")))


@router.get("/top/{of}")
def top(
    of: Literal["tracks", "singers"],
    browser: Opened,
    page: Paged,
    narrowed: Narrowed,
    q: Words = "",
    sort: TrackOrder = "rank",
    descending: bool = False,
    played: bool = False,
    confidence: Annotated[float, Query(ge=0, le=1, description="The least.")] = 0,
    cluster: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
    tag: TagList = None,
    sql: Annotated[bool, Query(description="Give the query's text, and not its rows.")] = False,
) -> Response:
    """Ranked tracks, with their tags and scores."""
    only = Filters(of == "singers", played, confidence, cluster, q, tuple(tag or ()))
    only = replace(only, ranges=narrowed.ranges, musical_key=narrowed.musical_key)
    if sql:
        return answer(rankings_sql.as_sql(only, sort, is_descending=descending))
    return answer(browser.ranked_tracks(only, page, sort, is_descending=descending))


@router.get("/tracks/{track_id}")
def track(track_id: Id, browser: Opened) -> Response:
    """As `collection show --format json`, with its `artists` and the `stars` given here."""
    whole = jsonable(browser.track(track_id))
    whole["stars"] = listening.stars_of(browser.database, track_id)
    credits = tracks_sql.rows_of(browser.database, "credits", "position, artist", [track_id])
    whole["artists"] = [row["artist"] for row in sorted(credits, key=lambda row: row["position"])]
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
