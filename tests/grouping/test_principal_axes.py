import numpy as np
import pytest

from collection.grouping.principal_axes import principal_axes


@pytest.mark.parametrize("shape", [(9, 40), (40, 9), (3, 40)])
def test_the_axes_are_the_singular_vectors(shape):
    sample = np.random.default_rng(0).normal(size=shape)
    centred = sample - sample.mean(axis=0)
    count = min(5, len(sample) - 1)
    expected = np.linalg.svd(centred)[2][:count]
    assert np.abs(principal_axes(centred, 5) @ expected.T) == pytest.approx(np.eye(count), abs=1e-8)


@pytest.mark.parametrize("shape", [(1, 6), (9, 6)])
def test_a_sample_that_does_not_vary_has_no_axes(shape):
    assert principal_axes(np.zeros(shape, "f4"), 3).shape == (0, 6)
