import numpy as np
import pytest
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score

from collection.grouping.density import dense_groups, density_hierarchy


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("neighbours", "least_agreement"), [(1, 1), (4, 0.9)])
def test_the_groups_are_those_of_scikit_learn(seed, neighbours, least_agreement):
    """With several neighbours many distances tie, and a point on a border may go either way."""
    chance = np.random.default_rng(seed)
    centres = chance.normal(size=(6, 8))[chance.integers(6, size=30 + 20 * seed)]
    points = centres + chance.uniform(0.2, 0.7) * chance.normal(size=centres.shape)
    labels = dense_groups(density_hierarchy(points, neighbours), 5)
    # scikit-learn counts a point among its own neighbours.
    expected = HDBSCAN(5, min_samples=neighbours + 1, copy=True).fit_predict(points)
    assert adjusted_rand_score(labels, expected) >= least_agreement
    assert np.mean((labels < 0) == (expected < 0)) >= least_agreement


def test_points_that_coincide_are_one_group():
    labels = dense_groups(density_hierarchy(np.eye(2)[np.arange(20) % 2], 2), 3)
    assert labels.tolist() in ([0, 1] * 10, [1, 0] * 10)
