import numpy as np
import pytest
from scipy.spatial.distance import cdist

from collection.grouping.knn import nearest


@pytest.mark.parametrize(("size", "count"), [(7, 3), (4001, 41), (50_003, 11), (30_000, 1)])
def test_the_search_is_exact(size, count):
    points = np.random.default_rng(size).standard_normal((size, 6), np.float32)
    queries = points[[0, 1, -1]] + np.float32(0.01)
    expected = np.argsort(cdist(queries, points), axis=1)[:, :count]
    assert np.array_equal(nearest(points, queries, count)[0], expected)
