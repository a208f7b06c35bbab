"""Gaps on the way onto a grid: what stays open, what `max_gap` bridges, and the limits."""

import datetime as dt
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skfda_glht import from_curves, from_long, from_wide

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HOURS = np.arange(97) / 4
VALUES = np.random.default_rng(0).normal(size=(3, 97))
SHORT, LONG = (HOURS > 2) & (HOURS < 4), (HOURS > 10) & (HOURS < 16)
GAPPY = VALUES.copy()
GAPPY[1, SHORT | LONG] = np.nan
TABLE = pd.DataFrame({"id": np.repeat(range(3), 97), "t": np.tile(HOURS, 3), "x": GAPPY.ravel()})
KEYS = {"curve": "id", "position": "t", "values": "x"}
ROWS = pd.DataFrame(GAPPY, columns=HOURS)


def listed(table, **options):
    return from_curves([part[["t", "x"]] for _, part in table.groupby("id")], "t", **options)


ROUTES = {
    "NaN in curves": lambda **o: from_curves(GAPPY, HOURS, grid=97, **o),
    "absent in curves": lambda **o: listed(TABLE.dropna(), grid=97, **o),
    "rescaled curves": lambda **o: listed(TABLE.dropna(), grid=97, rescale=True, **o),
    "NaN in a long table": lambda **o: from_long(TABLE, **KEYS, grid=HOURS, **o)[0],
    "absent rows": lambda **o: from_long(TABLE.dropna(), **KEYS, grid=HOURS, **o)[0],
    "rescaled rows": lambda **o: from_long(TABLE, **KEYS, grid=97, rescale=True, **o)[0],
    "the table's grid": lambda **o: from_long(TABLE.dropna(), **KEYS, **o)[0],
    "wide": lambda **o: from_wide(ROWS, curves="rows", **o)[0],
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("max_gap", "left_open"),
    [(None, SHORT | LONG), (1.9, SHORT | LONG), (2, LONG), (6, HOURS < 0), (np.inf, HOURS < 0)],
)
def test_gaps_stay_open_unless_they_are_short_enough(route, max_gap, left_open):
    expected = ROWS.interpolate(axis=1).to_numpy(copy=True)
    expected[1, left_open] = np.nan
    X = ROUTES[route](gaps="keep", max_gap=max_gap)
    assert_allclose(X.data_matrix[:, :, 0], expected, atol=1e-12)


@pytest.mark.parametrize("route", ROUTES)
def test_the_refusal_names_a_way_out(route):
    with pytest.raises(ValueError, match=r"gap in curve 1.*gaps='keep'.*max_gap="):
        ROUTES[route](gaps="raise", max_gap=2)
    assert np.isfinite(ROUTES[route](gaps="raise", max_gap=6).data_matrix).all()


def test_points_between_samples_are_open_only_inside_the_gap():
    X = from_curves([[0, 1, np.nan, 3, 4]], grid=9)
    assert_array_equal(X.data_matrix.ravel(), [0, 0.5, 1, np.nan, np.nan, np.nan, 3, 3.5, 4])


def test_no_line_is_longer_than_max_gap():
    X = from_curves([[0, 1, 4]], [0, 1, 4], grid=5, max_gap=2)
    assert_array_equal(X.data_matrix.ravel(), [0, 1, np.nan, np.nan, 4])


def test_each_channel_has_its_own_gaps_and_rate():
    fast = TABLE.assign(what="fast")
    slow = TABLE.assign(what="slow", x=TABLE["t"]).query("t % 3 == 0")
    X, _ = from_long(pd.concat([fast, slow]), **KEYS, channel="what", grid=HOURS, gaps="keep")
    assert_allclose(X.data_matrix, np.dstack([GAPPY, np.tile(HOURS, (3, 1))]))
    X = from_curves(np.dstack([GAPPY, VALUES]), HOURS, grid=HOURS)
    assert_array_equal(X.data_matrix, np.dstack([GAPPY, VALUES]))


@pytest.mark.parametrize(
    "max_gap", [pd.Timedelta("2h"), dt.timedelta(hours=2), np.timedelta64(120, "m")]
)
def test_a_duration_suits_times_in_any_unit(max_gap):
    durations = pd.to_timedelta(TABLE["t"], "h")
    dated = TABLE.assign(t=pd.Timestamp("2024-03-01") + durations)
    wide = ROWS.set_axis(durations[:97].tolist(), axis=1)
    for X in (
        listed(dated, grid=97, max_gap=max_gap),
        from_long(dated, **KEYS, time_unit="min", gaps="keep", max_gap=max_gap)[0],
        from_long(dated, **KEYS, grid=97, rescale=True, gaps="keep", max_gap=max_gap)[0],
        from_wide(wide, curves="rows", gaps="keep", max_gap=max_gap)[0],
    ):
        assert_array_equal(np.isnan(X.data_matrix[1, :, 0]), LONG)


@pytest.mark.parametrize("route", ["NaN in curves", "absent rows", "wide"])
@pytest.mark.parametrize("max_gap", [-1, np.nan, True, "2", [2], pd.NaT, pd.Timedelta("2h")])
def test_a_max_gap_that_is_no_length_on_the_axis_is_refused(route, max_gap):
    with pytest.raises(ValueError, match=r"^max_gap"):
        ROUTES[route](max_gap=max_gap)


@pytest.mark.parametrize("rescale", [0, 1, None, "", "no"])
def test_rescale_is_true_or_false(rescale):
    with pytest.raises(ValueError, match="rescale must"):
        from_long(TABLE, **KEYS, rescale=rescale, gaps="keep")


def test_a_sparse_table_is_not_blown_up():
    n = 7500  # one long curve, and as many with a single point
    ids = np.r_[[0] * n, 1 : n + 1]
    table = pd.DataFrame({"id": ids, "t": np.tile(range(n), 2), "x": 1.0})
    with pytest.raises(ValueError, match=r"7,501 curves at 7,500 grid points.*past the limit"):
        from_long(table, **KEYS, gaps="keep")


@pytest.mark.parametrize(
    "read",
    [
        lambda: from_curves(VALUES, grid=10**9),
        lambda: from_curves(VALUES, grid=range(10**9)),
        lambda: from_curves(np.ones((10, 5, 10)), grid=10**6),
        lambda: from_long(TABLE, **KEYS, rescale=True, grid=np.int64(2**62)),
        lambda: from_long(TABLE.assign(what=TABLE["t"]), **KEYS, channel="what", grid=10**6),
    ],
)
def test_a_huge_array_is_refused_before_it_is_made(read):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="past the limit"):
            read()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 50e6
