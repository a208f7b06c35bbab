import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import draw
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT
from skfda_glht._sample.curves.reader import read_curves

xr = pytest.importorskip("xarray")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

T = np.array([0, 5, 10, 15, 30, 60, 120, 240])
X, y = draw(points=8, shift=0.4)
IDS = [f"m{i}" for i in range(len(X))]
ARRAY = xr.DataArray(X, {"subject": IDS, "time": T, "channel": ["hip", "knee"]})
ARRAY = ARRAY.assign_coords(group=("subject", y))
EXPECTED = FunctionalGLHT().fit(FDataGrid(X, T), y).p_value_


def p_value(curves, labels=y):
    return FunctionalGLHT().fit(curves, labels).p_value_


@pytest.mark.parametrize("dims", list(itertools.permutations(ARRAY.dims)))
def test_dimensions_in_any_order(dims):
    test = FunctionalGLHT().fit(ARRAY.transpose(*dims), ARRAY.group)
    assert test.p_value_ == pytest.approx(EXPECTED)
    assert test.means_.coordinate_names == ("hip", "knee")
    assert test.means_.argument_names == ("time",)
    curves = read_curves(ARRAY.transpose(*dims))
    assert_allclose(curves.values, X)
    assert curves.names == tuple(IDS)


SWAPPED = ARRAY.transpose("subject", "channel", "time")


@pytest.mark.parametrize(
    "given",
    [
        SWAPPED.isel(time=slice(None, None, -1)),
        SWAPPED.rename(subject="proband", channel="gelenk", time="zeit"),
        SWAPPED.rename(subject="trial", time="sample"),
        SWAPPED.rename(subject="sample", channel="sensors", time="Wavelength_nm"),
        SWAPPED.drop_vars("channel").rename(channel="dim_1", time="dim_2"),
        SWAPPED.assign_coords(time=[f"{t} min" for t in T]),
        SWAPPED.rename(time="frame").drop_vars("frame").assign_coords(time=("frame", T)),
        SWAPPED.to_dataset("channel"),
        SWAPPED.T.to_dataset("channel").reset_coords("group"),
        list(ARRAY),
    ],
)
def test_names_and_coordinates_tell_the_axes(given):
    assert p_value(given) == pytest.approx(EXPECTED)


def test_labels_tell_which_dimension_lists_the_curves():
    array = ARRAY.rename(subject="proband", channel="gelenk", time="zeit").T
    assert p_value(array, array.group) == pytest.approx(EXPECTED)


def test_without_coordinates_or_names():
    assert p_value(xr.DataArray(X)) == pytest.approx(p_value(X))
    named = xr.DataArray(X.swapaxes(1, 2), dims=["epoch", "channel", "time"])
    assert p_value(named) == pytest.approx(p_value(X))
    with pytest.warns(UserWarning, match=r"looks like \(curves, channels, points\)"):
        p_value(xr.DataArray(X.swapaxes(1, 2)))


def test_a_surface():
    values, axes = X[:, :, 0].reshape(-1, 2, 4), {"frequency": [8.0, 13.0], "time": [0, 1, 3, 9]}
    array = xr.DataArray(values, axes, ["trial", *axes])
    assert p_value(array) == pytest.approx(p_value(FDataGrid(values, list(axes.values()))))


def test_two_dimensions_of_channels_are_joined():
    values = draw(points=8, channels=4)[0]
    coords = {"time": T, "joint": ["hip", "knee"], "axis": ["x", "y"]}
    curves = read_curves(xr.DataArray(values.reshape(-1, 8, 2, 2), coords, ["id", *coords]))
    assert curves.grid.channel_names == ("hip x", "hip y", "knee x", "knee y")
    assert_allclose(curves.values, values)


def test_conditions_must_join_the_curves():
    array = ARRAY.rename(channel="condition")
    for labels in (y, array.group):
        with pytest.raises(ValueError, match=r"X\.stack\(curve="):
            p_value(array, labels)
    stacked = array.stack(curve=["subject", "condition"])
    found = FunctionalGLHT().fit(stacked, stacked.condition, subjects=stacked.subject)
    expected = FunctionalGLHT(null_value=0).fit(FDataGrid(X[:, :, 0] - X[:, :, 1], T))
    assert found.p_value_ == pytest.approx(expected.p_value_)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ARRAY.isel(subject=0), "seems to list curves"),
        (ARRAY.isel(time=0, channel=0), "needs one of curves"),
        (ARRAY.rename(channel="b").assign_coords(b=[0.5, 2.0]), "not clear whether 'b'"),
        (ARRAY.assign_coords(time=[0, 1, 1, 2, 3, 4, 5, 6]), "duplicate point 1"),
        (xr.Dataset({"a": ARRAY, "b": ARRAY.isel(channel=0, drop=True)}), "Select the channels"),
    ],
)
def test_unclear_objects_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        p_value(given)


@pytest.mark.parametrize("label", [ARRAY.group, ARRAY[:, 0, 0]])
def test_a_label_that_was_spread_over_the_points_is_no_channel(label):
    data = ARRAY.to_dataset("channel")
    data["extra"] = label.broadcast_like(data.hip).reset_coords(drop=True)
    with pytest.raises(ValueError, match="'extra' in X"):
        p_value(data)


def test_numbered_words_are_not_taken_for_channels():
    array = xr.DataArray(X, {"dim_1": [f"t{t}" for t in T]}, ["dim_0", "dim_1", "dim_2"])
    assert p_value(array) == pytest.approx(EXPECTED)


def test_a_dataset_of_factors():
    factors = pd.DataFrame({"group": y, "sex": np.arange(21) % 2}, pd.Index(IDS, name="subject"))
    family = FactorialGLHT(test=BootstrapGLHT(n_resamples=99, random_state=0))
    expected = family.fit(FDataGrid(X, T), factors).statistics_
    pd.testing.assert_frame_equal(family.fit(ARRAY, factors.to_xarray()).statistics_, expected)


def test_labels_in_another_order():
    with pytest.warns(UserWarning, match="y has the ids of X in another order"):
        p_value(ARRAY, ARRAY.group.sortby("subject"))
    with pytest.warns(UserWarning, match="y has the ids of X in another order"):
        p_value(ARRAY.to_dataset("channel"), pd.Series(y, IDS).sort_index())
