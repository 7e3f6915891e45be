"""Routes for the rankings."""

from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response

from collection.library.albums.pages import album_rows
from collection.library.arguments import fields_in
from collection.library.rankings import listing
from collection.library.rankings.public_sql import as_sql
from collection.library.rankings.request import ArtistOrder, RankingRequest, TrackOrder
from collection.web.answers import Cluster, Opened, Paged, Words, answer

router = APIRouter()
Bound = Annotated[int | None, Query(ge=0, le=9999)]


def _narrowed(
    page: Paged,
    q: Words = "",
    tag: Annotated[list[str] | None, Query(description="Automatic tags, all to fit.")] = None,
    tempo_from: Bound = None,
    tempo_to: Bound = None,
    year_from: Bound = None,
    year_to: Bound = None,
    energy_from: Bound = None,
    energy_to: Bound = None,
    valence_from: Bound = None,
    valence_to: Bound = None,
    key: Annotated[str | None, Query(description="Like F# minor.")] = None,
) -> RankingRequest:
    bounds = [("tempo_bpm", tempo_from, tempo_to), ("year", year_from, year_to)]
    bounds += [("energy", energy_from, energy_to), ("valence", valence_from, valence_to)]
    ranges = tuple((name, low or 0, high or 9999) for name, low, high in bounds if low or high)
    return RankingRequest(tags=tuple(tag or ()), words=q, key=key, ranges=ranges, page=page)


Narrowed = Annotated[RankingRequest, Depends(_narrowed)]


@router.get("/top/artists")
def top_artists(
    database: Opened,
    page: Paged,
    q: Words = "",
    sort: ArtistOrder = "rank",
    descending: bool = False,
) -> Response:
    """Rows of the view `top_artists`."""
    request = RankingRequest("artists", words=q, sort=sort, descending=descending, page=page)
    return answer(listing.artist_page(database, request))


@router.get("/top/albums")
def top_albums(database: Opened, narrowed: Narrowed) -> Response:
    """Ranked albums that have a track which fits."""
    ranked = listing.top(database, replace(narrowed, of="albums"))
    return answer(album_rows(database, ranked.column("album_id")))


@router.get("/top/{of}")
def top(
    of: Literal["tracks", "singers"],
    database: Opened,
    narrowed: Narrowed,
    sort: TrackOrder = "rank",
    descending: bool = False,
    played: bool = False,
    confidence: Annotated[float, Query(ge=0, le=1, description="The least.")] = 0,
    cluster: Cluster = None,
    sql: Annotated[bool, Query(description="Give the query's text, and not its rows.")] = False,
) -> Response:
    """Ranked tracks, with their tags and scores."""
    request = replace(narrowed, **fields_in(locals(), RankingRequest))
    return answer(as_sql(database, request) if sql else listing.track_page(database, request))
