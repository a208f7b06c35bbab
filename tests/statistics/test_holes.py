"""The rule for unusually long steps, and the intervals, clusters and lists that end at them."""

import pickle

import numpy as np
import pytest
from scipy import ndimage
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht._reporting.text.positions import list_points
from skfda_glht._sample.curves.grid import Grid, Hole
from skfda_glht._statistics.locating.holes import find_holes

HOURS = np.arange(0, 24, 0.25)
CUT = np.r_[0:21, 80:101].astype(float)


@pytest.mark.parametrize(
    "positions",
    [
        [0],
        [0, 15, 30, 60, 120],
        [0, 0.25, 0.5, 1, 2, 4, 8, 12, 24, 48],
        [0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 24],
        [0, 2, 4, 6, 8, 24],
        [-60, 0, 5, 10, 15, 20, 25],
        [*range(30), 60, 120, 180],
        [*range(0, 21, 2), 21],  # the chicks' days
        np.r_[1:2:0.25, 2:8, 8:18.5:0.5],  # the ages of the growth study
        np.geomspace(0.01, 1e6, 12),
        np.r_[0:60, 60:600:60],
        np.r_[0:60, 60:420:60, 420:480],
        np.delete(HOURS, [7, 30, 31, 60, 61, 62]),
    ],
)
def test_designs_and_a_few_dropped_samples_are_no_holes(positions):
    positions = np.array(positions, dtype=float)
    assert len(find_holes(positions)) == len(find_holes(-positions[::-1])) == 0


@pytest.mark.parametrize("jitter", [0, 0.02])
@pytest.mark.parametrize(
    "holes",
    [
        [(10, 16)],
        [(10, 13), (13, 16)],
        [(10, 12), (12, 14), (14, 16)],
        [(2, 5), (10, 16), (20, 22)],
        [(0, 6)],
        [(17.75, 23.75)],
    ],
)
def test_absent_hours_are_holes(holes, jitter):
    hours = np.array([hour for hour in HOURS if not any(a < hour < b for a, b in holes)])
    found = find_holes(hours + np.random.default_rng(0).uniform(-jitter, jitter, len(hours)))
    assert [(hours[step], hours[step + 1]) for step in found] == holes


def test_random_times_seldom_have_a_hole():
    rng = np.random.default_rng(0)
    sizes = [8, 20, 100] * 200
    assert sum(len(find_holes(np.sort(rng.random(size)))) for size in sizes) <= 2


def test_a_surface_falls_apart_as_an_image_with_blank_lines_does():
    rows, columns = np.r_[0:6, 30:36], np.r_[0:5, 20:24, 50:55]
    grid = Grid((rows * 1.0, columns * 1.0), (None, None), (None,))
    assert grid.holes == (Hole(0, 5, 5, 30), Hole(1, 4, 4, 20), Hole(1, 8, 23, 50))
    marked = np.random.default_rng(0).random(grid.shape) < 0.7
    image = np.zeros((36, 55), dtype=bool)
    image[np.ix_(rows, columns)] = marked
    labels, n_sets = ndimage.label(image)
    labels = labels[np.ix_(rows, columns)]
    expected = [np.flatnonzero(labels == label + 1).tolist() for label in range(n_sets)]
    assert [points.tolist() for points in grid.domain.connected_sets(marked.ravel())] == expected


def test_intervals_clusters_excursions_and_lists_end_at_a_hole():
    values = np.random.default_rng(0).normal(size=(60, len(CUT)))
    is_shifted = (CUT >= 10) & (CUT < 90)
    values[30:, is_shifted] += 20
    X = FDataGrid(values, CUT)
    test = glht.BootstrapGLHT(n_resamples=199, random_state=0).fit(X, np.repeat(["a", "b"], 30))
    test = pickle.loads(pickle.dumps(test))
    excursions = glht.NormativeBand().fit(X[:30]).excursions(X[30])
    for table in (test.significant_intervals_, test.clusters().query("p_value < 0.05"), excursions):
        assert table[["start", "end"]].to_numpy().tolist() == [[10, 20], [80, 89]]
    assert list_points(Grid((CUT,), (None,), (None,)), is_shifted) == "10 to 20, 80 to 89"
