"""Routes for the cluster trees."""

from typing import Annotated

from fastapi import APIRouter, Body, Query, Response

from collection.grouping.facets import parse_weights
from collection.library.clusters import listing as clusters_sql
from collection.store.lookup import LARGEST_ID
from collection.web.answers import Id, Opened, Paged, answer, download

router = APIRouter()
_OUTLINE = ("cluster_id", "parent_id", "depth", "name", "track_count", "is_leaf")


@router.get("/trees")
def trees(browser: Opened) -> Response:
    """Each tree's name, mix of facets, condition, and the cluster that it lies within."""
    return answer(browser.trees())


@router.get("/map")
def tree_map(browser: Opened, tree: str = "default") -> Response:
    """Four lists: track_id, the cluster_id of its leaf, and x and y from -10,000 to 10,000."""
    return answer(browser.tree_map(tree), is_plain=True)


@router.get("/clusters")
def clusters(
    browser: Opened,
    tree: str = "default",
    opened_to: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
) -> Response:
    """A tree's clusters, each directly before its children.

    With `opened_to`, only that cluster and those above it show their children. 0 opens none.
    """
    rows = clusters_sql.tree(browser.database, tree, opened_to)
    return answer([{name: row[name] for name in _OUTLINE} for row in rows], is_plain=True)


@router.get("/clusters/{cluster_id}")
def cluster(cluster_id: Id, browser: Opened) -> Response:
    """Its row of the view `cluster_tree`, its `ancestors` and its `typical` tracks."""
    return answer(browser.whole_cluster(cluster_id))


@router.get("/clusters/{cluster_id}/tracks")
def tracks(cluster_id: Id, browser: Opened, page: Paged) -> Response:
    """The best played first."""
    return answer(browser.cluster_page(cluster_id, page))


@router.get("/clusters/{cluster_id}/playlist", response_class=Response)
def playlist(cluster_id: Id, browser: Opened) -> Response:
    """As M3U."""
    text = browser.playlist(browser.cluster_tracks(cluster_id))
    return download(text, f"cluster-{cluster_id}.m3u8", "audio/x-mpegurl; charset=utf-8")


@router.put("/clusters/{cluster_id}/name")
def rename(cluster_id: Id, browser: Opened, name: Annotated[str, Body(embed=True)]) -> Response:
    """An empty name brings back the automatic one."""
    browser.label(cluster_id, name)
    return answer(browser.whole_cluster(cluster_id))


@router.post("/clusters/{cluster_id}/split")
def split(cluster_id: Id, browser: Opened, by: Annotated[str, Body(embed=True)]) -> Response:
    """Build a tree within the cluster, by facets such as "rhythm,melody". Gives its name."""
    name = f"{cluster_id} by {', '.join(parse_weights(by))}"
    browser.build_tree(name, by=by, within=cluster_id)
    return answer({"tree": name})
