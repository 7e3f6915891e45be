"""Routes for albums, artists, copies, searching and the cards of clusters."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from collection.features.learned.vocabulary import KINDS, known_tag
from collection.features.melody.camelot import CAMELOT
from collection.library.albums import pages as browsing
from collection.library.search import words as discovery_sql
from collection.store.lookup import LARGEST_ID
from collection.web.answers import Id, Opened, Paged, Words, answer

router = APIRouter()


@router.get("/vocabulary")
def vocabulary() -> Response:
    """`tags`, with the kind of each automatic tag; and `keys`, with each one's Camelot code."""
    return answer(
        {"tags": KINDS, "keys": {key: f"{n}{ring}" for key, (n, ring) in CAMELOT.items()}}
    )


@router.get("/search")
def search(browser: Opened, q: Words) -> Response:
    """The first `tracks`, `albums`, `artists`, `clusters` and `tags` that hold all the words."""
    return answer(browsing.search(browser.database, q))


@router.get("/cards")
def cards(
    browser: Opened,
    tree: str = "default",
    parent: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
) -> Response:
    """A cluster's children, with `tags`, `moods`, `artists`, `covers` and `typical` tracks."""
    return answer(browsing.cards(browser.database, tree, parent))


@router.get("/map/values")
def map_values(browser: Opened, by: str, tree: str = "default") -> Response:
    """For each track of the map, in its order: the style, ability, year, or a mood's score."""
    name = by if by in ("style", "ability", "year") else known_tag(by)
    found = discovery_sql.values_by_track(browser.database, name)
    return answer([found.get(i) for i in browser.tree_map(tree)["track_id"]], is_plain=True)


@router.get("/map/hits")
def map_hits(browser: Opened, q: Words) -> Response:
    """The ids of all the tracks that hold the words."""
    return answer(discovery_sql.tracks_named(browser.database, q, None), is_plain=True)


@router.get("/albums/{album_id}")
def album(album_id: Id, browser: Opened) -> Response:
    """Its row of the view `albums`, its `rank`, its `tracks`, and `similar` albums."""
    return answer(browsing.album(browser.database, album_id))


@router.get("/artist")
def artist(browser: Opened, name: Annotated[str, Query(max_length=1000)]) -> Response:
    """Its row of the view `top_artists`, its `tracks` and `albums`, and `similar` artists."""
    return answer(browsing.artist(browser.database, name))


@router.get("/copies")
def copies(browser: Opened, page: Paged) -> Response:
    """A list for each recording, with its rows of `collection copies`."""
    groups: dict[int, list[object]] = {}
    for row in browser.copies(limit=page.end):
        groups.setdefault(row["best_track_id"], []).append(row)
    return answer(list(groups.values())[page.offset :])
