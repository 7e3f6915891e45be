import numpy as np
import pytest
from scipy.spatial.distance import cdist
from threadpoolctl import ThreadpoolController

from collection.features.arrays import widened
from collection.grouping.knn import nearest, nearest_in_blocks
from collection.grouping.points import OnDemand


@pytest.mark.parametrize(("size", "count"), [(7, 3), (4001, 41), (50_003, 11), (30_000, 1)])
def test_the_search_is_exact(size, count):
    points = np.random.default_rng(size).standard_normal((size, 6), np.float32)
    queries = points[[0, 1, -1]] + np.float32(0.01)
    expected = np.argsort(cdist(queries, points), axis=1)[:, :count]
    assert np.array_equal(nearest(points, queries, count)[0], expected)


@pytest.mark.parametrize(
    ("size", "queries", "count"), [(7, 3, 9), (1025, 0, 5), (20_001, 9, 41), (5000, 2100, 3)]
)
def test_a_search_in_blocks_finds_the_same_distances(size, queries, count):
    points = np.random.default_rng(size).standard_normal((size, 6), np.float32)
    points[-3:] = points[0]
    asked = points[:queries] + np.float32(0.1)
    rows, distances = nearest_in_blocks(points, asked, count)
    true = cdist(asked, points)
    assert distances == pytest.approx(np.sort(true)[:, :count], abs=1e-4)
    assert distances == pytest.approx(np.take_along_axis(true, rows, axis=1), abs=1e-4)
    assert np.diff(np.sort(rows)).all()


def test_every_finite_half_is_widened_exactly():
    halves = np.arange(1 << 16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)]
    assert np.array_equal(widened(halves, 0.3), halves.astype(np.float32) * np.float32(0.3))


@pytest.mark.parametrize(("queries", "expected"), [(12, 1), (1500, 2)])
def test_only_a_search_for_many_uses_several_threads(queries, expected):
    points = np.random.default_rng(0).standard_normal((3000, 6), np.float32)
    blas, fewest = ThreadpoolController().select(user_api="blas"), set()
    if not blas.lib_controllers:
        pytest.skip("This BLAS has no setting for its threads.")

    def read(rows):
        fewest.add(min(library["num_threads"] for library in blas.info()))
        return points[rows]

    with blas.limit(limits=2):
        nearest_in_blocks(OnDemand(read, np.arange(len(points))), points[:queries], 3)
        assert fewest == {expected}
        assert {library["num_threads"] for library in blas.info()} == {2}
