"""The domain's clusters against SciPy's labelling of images and of graphs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage, sparse

from skfda_glht._statistics.locating.domain import Domain


def as_lists(sets):
    return [points.tolist() for points in sets]


def largest(values, clusters):
    masses = [values[points].sum() for points in clusters]
    return [max([0, *masses]), -min([0, *masses])]


@pytest.mark.parametrize("shape", [(1,), (60,), (1, 9), (12, 11), (5, 4, 6)])
def test_a_grid_has_the_clusters_of_an_image(shape):
    domain = Domain.of_grid(shape)
    resamples = np.random.default_rng(0).normal(size=(30, domain.n_places))
    masses = domain.largest_masses(resamples, 0.3)
    for values, found in zip(resamples, masses.T, strict=True):
        expected = []
        for marked in (values > 0.3, values < -0.3):
            labels, count = ndimage.label(marked.reshape(shape))
            sets = [np.flatnonzero(labels == i + 1).tolist() for i in range(count)]
            assert as_lists(domain.connected_sets(marked)) == sets
            expected += sets
        assert as_lists(domain.clusters(values, 0.3)) == sorted(expected)
        assert_allclose(found, largest(values, expected), rtol=1e-13)


@pytest.mark.parametrize("seed", range(10))
def test_any_neighbours_give_the_components_of_a_graph(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.integers(
        40, size=(2, 90)
    )  # with repeats, and places paired with themselves
    values = rng.normal(size=40)
    sides = np.sign(values) * (np.abs(values) > 0.2)
    joined = (sides[first] == sides[second]) & (sides[first] != 0)
    graph = sparse.coo_array((np.ones(joined.sum()), (first[joined], second[joined])), (40, 40))
    _, labels = sparse.csgraph.connected_components(graph, directed=False)
    expected = sorted(np.flatnonzero(labels == i).tolist() for i in set(labels[sides != 0]))

    domain = Domain.from_pairs(40, first, second)
    assert as_lists(domain.clusters(values, 0.2)) == expected
    assert_allclose(domain.largest_masses(values[None], 0.2)[:, 0], largest(values, expected))


def test_values_and_neighbours_must_fit_the_places():
    with pytest.raises(ValueError, match="4 values for 3 places"):
        Domain.of_grid((3,)).clusters(np.ones(4), 0)
    with pytest.raises(ValueError, match="among the 3 places"):
        Domain.from_pairs(3, np.array([0]), np.array([3]))
