"""Routes for the cluster trees."""

from typing import Annotated

from fastapi import APIRouter, Body, Response

from collection.grouping.facets import parse_weights
from collection.library.clusters import drawings, listing
from collection.library.clusters.request import TreeRequest
from collection.library.clusters.trees import build_tree, label
from collection.library.playlists import m3u
from collection.table import Page
from collection.web.answers import M3U, Cluster, Id, Opened, Paged, answer, download

router = APIRouter()
_OUTLINE = ("cluster_id", "parent_id", "depth", "name", "track_count", "is_leaf")


@router.get("/trees")
def trees(database: Opened) -> Response:
    """Each tree's name, mix of facets, condition, and the cluster that it lies within."""
    return answer(listing.definitions(database))


@router.get("/map")
def tree_map(database: Opened, tree: str = "default") -> Response:
    """Four lists: track_id, the cluster_id of its leaf, and x and y from -10,000 to 10,000."""
    return answer(drawings.tree_map(database, tree), is_plain=True)


@router.get("/map/values")
def map_values(database: Opened, by: str, tree: str = "default") -> Response:
    """For each track of the map, in its order: its value of `by`, or its score for a mood.

    `by` is style, ability, year, energy, valence or a mood.
    """
    return answer(drawings.map_values(database, tree, by), is_plain=True)


@router.get("/cards")
def cards(database: Opened, tree: str = "default", parent: Cluster = None) -> Response:
    """A cluster's children, with `tags`, `moods`, `artists`, `covers` and `typical` tracks."""
    return answer(drawings.cards(database, tree, parent))


@router.get("/clusters")
def clusters(database: Opened, tree: str = "default", opened_to: Cluster = None) -> Response:
    """A tree's clusters, each directly before its children.

    With `opened_to`, only that cluster and those above it show their children. 0 opens none.
    """
    rows = listing.tree(database, tree, opened_to)
    return answer([{name: row[name] for name in _OUTLINE} for row in rows], is_plain=True)


@router.get("/clusters/{cluster_id}")
def cluster(cluster_id: Id, database: Opened) -> Response:
    """Its row of the view `cluster_tree`, its `ancestors` and its `typical` tracks."""
    return answer(listing.whole_cluster(database, cluster_id))


@router.get("/clusters/{cluster_id}/tracks")
def tracks(cluster_id: Id, database: Opened, page: Paged) -> Response:
    """The best played first."""
    return answer(listing.track_page(database, cluster_id, page))


@router.get("/clusters/{cluster_id}/playlist", response_class=Response)
def playlist(cluster_id: Id, database: Opened) -> Response:
    """As M3U."""
    text = m3u.playlist(database, listing.cluster_tracks(database, cluster_id, Page()))
    return download(text, f"cluster-{cluster_id}.m3u8", M3U)


@router.put("/clusters/{cluster_id}/name")
def rename(cluster_id: Id, database: Opened, name: Annotated[str, Body(embed=True)]) -> Response:
    """An empty name brings back the automatic one."""
    label(database, cluster_id, name)
    return answer(listing.whole_cluster(database, cluster_id))


@router.post("/clusters/{cluster_id}/split")
def split(cluster_id: Id, database: Opened, by: Annotated[str, Body(embed=True)]) -> Response:
    """Build a tree within the cluster, by facets such as "rhythm,melody". Gives its name."""
    name = f"{cluster_id} by {', '.join(parse_weights(by))}"
    build_tree(database, TreeRequest(name, by, within=cluster_id))
    return answer({"tree": name})
