import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collection.grouping import neighbours
from collection.grouping.embedding import WIDTH, weighted
from collection.grouping.facets import ALL
from collection.grouping.knn import nearest_others, query_neighbours
from collection.grouping.layout import map_places
from collection.grouping.names import FACTS, Namer
from collection.grouping.node import PLAYLIST, Node, walk
from collection.grouping.tree import build_tree
from collection.grouping.tree_updates import attach, detach_strays, inherit_ids, prune_empty


def blobs(*sizes, spread=0.5, seed=0):
    choices = np.random.default_rng(seed)
    centres = choices.standard_normal((len(sizes), 32)) / 4
    labels = np.repeat(np.arange(len(sizes)), sizes)
    points = centres[labels] + spread * choices.standard_normal((len(labels), 32)) / 32**0.5
    return points.astype(np.float32), labels


def numbered(nodes):
    for number, (node, _) in enumerate(walk(nodes), 1):
        node.cluster_id = number
    return nodes


def test_a_dozen_alike_are_one_cluster_and_hundreds_are_divided():
    points, labels = blobs(12, 300, 60)
    top = build_tree(points)
    assert all(len(set(labels[node.members])) == 1 for node in top)
    [dozen] = [node for node in top if labels[node.members[0]] == 0]
    assert (len(dozen.members), dozen.children) == (12, [])
    assert max(top, key=lambda node: len(node.members)).children


@pytest.mark.slow
@settings(max_examples=12)
@given(st.lists(st.integers(1, 150), min_size=1, max_size=16), st.sampled_from([0.3, 1, 3]))
def test_every_tree_can_be_read_and_holds_each_track_once(sizes, spread):
    points, _ = blobs(*sizes, spread=spread)
    top = build_tree(points)
    nodes = [node for node, _ in walk(top)]
    leaves = [node.members for node in nodes if not node.children]
    assert sorted(np.concatenate(leaves)) == list(range(len(points)))
    assert max(map(len, leaves)) <= PLAYLIST
    assert 1 <= len(top) <= 12
    for node in nodes:
        assert not node.children or 2 <= len(node.children) <= 12
        assert sum(len(child.members) for child in node.children) in (0, len(node.members))
    assert np.abs(map_places(top, points)).max() <= 1


@pytest.mark.parametrize(("count", "spread"), [(1, 1), (5, 1), (12, 1), (50, 0.05), (50, 0)])
def test_a_few_tracks_or_many_the_same_are_one_cluster(count, spread):
    [only] = build_tree(blobs(count, spread=spread)[0])
    assert (len(only.members), only.children) == (count, [])


def test_no_tracks_are_no_clusters():
    assert build_tree(np.zeros((0, 32), np.float32)) == []


def test_a_rebuild_keeps_the_ids_and_gives_a_new_kind_its_own_cluster():
    points, labels = blobs(50, 50, 50, 20)
    before = numbered(build_tree(points[:150]))
    after = build_tree(points, before)
    inherit_ids(after, [node for node, _ in walk(before)])
    ids = {labels[node.members[0]]: node.cluster_id for node in after}
    assert ids == {labels[node.members[0]]: node.cluster_id for node in before} | {3: None}


def test_a_new_track_joins_its_kind_but_not_as_core():
    points, labels = blobs(20, 21)
    top = build_tree(points[:40])
    attach(top, points, np.array([40]), points[40:])
    [home] = [node for node in top if 40 in node.members]
    assert set(labels[home.members]) == {1}
    assert not home.is_core[-1]


def test_names_say_what_differs_and_are_never_the_same():
    points, labels = blobs(10, 10, 10, 10)
    known = [{"tempo_bpm": 70, "genre": "Dub"}, {"tempo_bpm": 170}, *[{"tempo_bpm": 120}] * 2]
    top = sorted(build_tree(points), key=lambda node: node.members[0])
    Namer([dict.fromkeys(FACTS) | known[label] for label in labels]).name(top)
    assert [node.name for node in top[:2]] == ["Dub", "Faster"]
    assert len({node.name for node in top}) == 4
    assert "70 BPM" in top[0].traits


def test_a_hub_is_kept_from_being_everyones_neighbour():
    points = np.random.default_rng(0).standard_normal((400, 64)).astype(np.float32)
    plain = nearest_others(points, np.arange(400), 10)[0]
    lists = neighbours.all_neighbours(points)
    assert np.bincount(lists.rows.ravel()).max() < np.bincount(plain.ravel()).max() * 0.7
    assert (
        query_neighbours(points, points[7], 10, query_row=7)[0].tolist() == lists.rows[7].tolist()
    )


def test_a_search_by_cells_finds_nearly_all_true_neighbours(monkeypatch):
    points = np.random.default_rng(0).permutation(blobs(*[100] * 40, spread=1)[0])
    exact = neighbours.all_neighbours(points).rows
    monkeypatch.setattr(neighbours, "EXACT_UP_TO", 1500)
    rough = neighbours.all_neighbours(points).rows
    assert (rough[:, :, None] == exact[:, None]).any(axis=2).mean() > 0.9


def test_of_tracks_analysed_again_only_one_that_sounds_different_leaves_its_cluster():
    points = blobs(6, 20, 20)[0]
    groups = np.split(np.arange(46), [6, 26])
    top = [Node(rows, np.ones(len(rows), bool)) for rows in groups]
    points[10] = points[40]
    detach_strays(top, points, np.array([*range(6), 10]))
    assert np.setdiff1d(np.arange(46), np.concatenate([n.members for n in top])).tolist() == [10]


def test_an_emptied_cluster_goes_and_leaves_no_chain():
    def node(count, *children):
        return Node(np.arange(count), np.ones(count, bool), list(children))

    [kept] = prune_empty([node(0), node(5, node(0), node(5, node(2), node(3)))])
    assert [len(child.members) for child in kept.children] == [2, 3]


def test_a_search_that_keeps_to_the_points_nearby_finds_the_same(monkeypatch):
    points = np.tile(blobs(*[100] * 30)[0], 6)[:, :WIDTH].astype("f2")
    vectors = weighted(points, ALL)
    exact = query_neighbours(vectors, vectors[7], 20, query_row=7)
    monkeypatch.setattr(neighbours, "EXACT_UP_TO", 360)
    batches = zip(np.split(np.arange(3000), 6)[::-1], np.split(points, 6)[::-1], strict=True)
    ids, near = neighbours.candidates_near(batches, ALL, vectors[7], 20)
    rows, distances = query_neighbours(near, vectors[7], 20, query_row=ids.tolist().index(7))
    assert (len(ids), ids[rows].tolist()) == (360, exact[0].tolist())
    assert distances == pytest.approx(exact[1], rel=1e-3)
