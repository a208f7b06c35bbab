"""The names and positions on a null value."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import draw
from skfda import FDataGrid
from skfda.representation.basis import MonomialBasis, VectorValuedBasis

from skfda_glht import FunctionalGLHT
from skfda_glht._hypotheses.null_values.reader import on_grid
from skfda_glht._sample.curves.reader import read_curves

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

T = np.array([0, 5, 10, 15, 30, 60, 120, 240])
X, y = draw(points=8)
CHANNELS = ["hip", "knee"]
CURVES = FDataGrid(X, T, coordinate_names=CHANNELS)
NULL = np.c_[T / 200, 1 - T / 100]
TABLE = pd.DataFrame(NULL, T, CHANNELS)
BACKWARDS = TABLE.iloc[::-1, ::-1]


def p_value(null_value, curves=CURVES, contrast="a = b"):
    return FunctionalGLHT(contrast, null_value=null_value).fit(curves, y).p_value_


def shifted(null, values=X, points=T):
    """Return the p-value with the null value taken off the first group."""
    moved = values - (y == "a")[:, None, None] * np.asarray(null)
    return FunctionalGLHT("a = b").fit(FDataGrid(moved, points), y).p_value_


def function(values, names, points=T):
    return FDataGrid(np.asarray(values)[None], points, coordinate_names=names)


REVERSED = function(NULL[:, ::-1], ["knee", "hip"])
FLAT = BACKWARDS.unstack()


@pytest.mark.parametrize(
    "null",
    [
        REVERSED,
        function(NULL[:, ::-1], ["Knee", "HIP"]),
        function(np.c_[T, NULL[:, ::-1]], ["ankle", "knee", "hip"]),
        function(NULL[[0, -1], ::-1], ["knee", "hip"], [0, 240]),
        REVERSED.to_basis(VectorValuedBasis([MonomialBasis(domain_range=(0, 240), n_basis=2)] * 2)),
        BACKWARDS,
        BACKWARDS.T,
        BACKWARDS.iloc[[0, -1]],
        BACKWARDS.set_axis([f"t{t}" for t in T[::-1]]),
        TABLE.iloc[:, ::-1].reset_index(drop=True),
        TABLE.set_axis(range(50, 58)),
        pd.DataFrame(NULL),
        FLAT,
        FLAT.set_axis([f"{channel}_{t}" for channel, t in FLAT.index]),
        FLAT.to_frame().T,
        dict(BACKWARDS.items()),
        {"knee": NULL[:, 1], "hip": FDataGrid(NULL[:, 0], T)},
        [BACKWARDS],
    ],
)
def test_channels_and_positions_are_matched(null):
    assert p_value(null) == pytest.approx(shifted(NULL))


@pytest.mark.parametrize(
    "null",
    [
        {"knee": 2, "hip": -1},
        pd.Series({"knee": 2, "hip": -1}),
        pd.DataFrame({"knee": [2], "hip": [-1]}),
        pd.Series([-1, 2]),
    ],
)
def test_one_number_a_channel(null):
    assert p_value(null) == pytest.approx(shifted([-1, 2]))


def test_xarray():
    xr = pytest.importorskip("xarray")
    array = xr.DataArray(BACKWARDS, dims=["time", "channel"])
    for null in (
        array,
        array.T,
        array.to_dataset("channel"),
        array.T.expand_dims("row"),
        xr.DataArray(NULL.T, dims=["channel", "time"]),
        xr.DataArray(NULL.T[::-1], {"channel": ["knee", "hip"]}, ["channel", "time"]),
    ):
        assert p_value(null) == pytest.approx(shifted(NULL))
    assert p_value(array.sel(time=240)) == pytest.approx(shifted(NULL[-1]))


def test_polars():
    table = pytest.importorskip("polars").DataFrame({"knee": NULL[:, 1], "hip": NULL[:, 0]})
    assert p_value(table) == pytest.approx(shifted(NULL))


def test_the_mean_of_a_table_fits_that_table():
    frame = pd.DataFrame(X[:, :, 0], columns=[f"{t} nm" for t in T]).iloc[:, ::-1]
    for curves in (frame, frame.to_numpy(), frame.iloc[:, ::-1]):
        assert FunctionalGLHT(null_value=frame.mean()).fit(curves).p_value_ == pytest.approx(1)


def test_an_index_that_could_count_rows_or_give_positions():
    frame = pd.DataFrame(X[:, :, 0])
    with pytest.warns(UserWarning, match="rename_axis"):
        FunctionalGLHT(null_value=frame.mean()).fit(frame.iloc[:, ::-1])
    with pytest.warns(UserWarning, match="out of order"):
        FunctionalGLHT(null_value=frame.mean()[::-1]).fit(frame)
    test = FunctionalGLHT(null_value=frame.mean().rename_axis("position"))
    assert test.fit(frame.iloc[:, ::-1]).p_value_ == pytest.approx(1)


def test_one_named_curve_serves_every_row():
    mean = FunctionalGLHT().fit(CURVES, y).means_[0]
    assert p_value(mean, contrast="a, b") == p_value(mean.data_matrix, contrast="a, b")


def test_rows_are_matched_by_name():
    contrast = {"first": "a = b", "second": "a = c"}
    expected = p_value(np.reshape([1, -2], (2, 1, 1)), contrast=contrast)
    values = {"second": -2.0, "first": 1.0}
    flat = np.outer([-2, 1], np.ones(8))
    for null in (
        values,
        pd.Series(values),
        pd.DataFrame([1, -2], [10, 20]),
        pd.DataFrame(flat, list(values), T),
        pd.DataFrame(flat[:, :2], list(values), CHANNELS),
        FDataGrid(flat, T, sample_names=list(values)),
    ):
        assert p_value(null, contrast=contrast) == pytest.approx(expected)


def test_the_axes_of_a_surface_are_matched():
    u, v = np.array([0, 1, 3.0]), np.array([0, 2, 3.0])
    plane = np.add.outer(u, 10 * v)
    grid = read_curves(FDataGrid(plane[None], [u, v], argument_names=["x", "y"])).grid
    table = pd.DataFrame(plane.T, pd.Index(v, name="y"), pd.Index(u, name="x"))
    forms = [FDataGrid(plane.T[None], [v, u], argument_names=["y", "x"]), table.stack(), table]
    forms.append(pytest.importorskip("xarray").DataArray(table))
    for null in forms:
        assert_allclose(on_grid(null, 1, grid, None, "margin").ravel(), plane.ravel())


@pytest.mark.parametrize(
    ("null", "message"),
    [
        (function(NULL[:, :1], ["hip"]), "a value for each channel"),
        (function(NULL, ["knee", "ankle"]), "a value for each channel"),
        (TABLE["knee"], "a value for each channel"),
        (TABLE[["knee"]], "a value for each channel"),
        (pd.Series({"knee": 1.0}), "a value for each channel"),
        ({"hip": 1}, "must be the channels of X, 'hip', 'knee'"),
        ({"hip": 1, "knee": 2, "ankle": 3}, "must be the channels"),
        (TABLE.set_axis(T / 240), "labels run from 0 to 1 and"),
        (TABLE.set_axis(T * 1000), "labels run from 0 to 240000 and"),
        (TABLE.iloc[:-1], "whole grid"),
        (TABLE.set_axis([f"{2 * t} min" for t in T]), "not the 8 positions"),
        (TABLE.reset_index(names="time"), "set_index"),
        (np.ma.masked_greater(NULL, 1), "NaN"),
    ],
)
def test_names_that_do_not_fit_are_refused(null, message):
    with pytest.raises(ValueError, match=message):
        p_value(null)


def test_other_names_altogether_are_pointed_out():
    with pytest.warns(UserWarning, match="matched by position"):
        assert p_value(function(NULL, ["Huefte", "Knie"])) == pytest.approx(shifted(NULL))
