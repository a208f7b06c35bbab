"""New curves, null values and margins take what fit takes, and are matched with it alike."""

import itertools

import numpy as np
import pandas as pd
import pytest
from containers import (
    BACK,
    CHANNELS,
    LABELLED,
    OF_ONE_CHANNEL,
    UNLABELLED,
    T,
    data_array,
    frames,
    function,
)
from numpy.testing import assert_allclose, assert_array_equal
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import MonomialBasis

from skfda_glht import BootstrapGLHT, FunctionalGLHT, NormativeBand

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RNG = np.random.default_rng(0)
LEVEL = np.c_[1 + T, 40 - T]  # differs between all points and channels, so a mix-up shows
X = LEVEL + RNG.normal(size=(20, 6, 2))
NEW = LEVEL + RNG.normal(size=(2, 6, 2))
y = np.repeat(["a", "b"], 10)
USES = ["new curves", "null value", "margin"]


def uses(curves):
    """Return, for each use, a function from its argument to numbers that depend on all of it."""
    norm = NormativeBand().fit(curves)
    test = BootstrapGLHT("a, b", n_resamples=99, random_state=0, calibration="signs")
    test.fit(curves, y)

    def null_value(given):
        test = FunctionalGLHT("a, b", null_value=given, quadrature="uniform").fit(curves, y)
        return test.p_values_.to_numpy()

    return {
        "new curves": lambda given: norm._judge(given).departures,
        "null value": null_value,
        "margin": lambda given: test.equivalence(given)._pointwise.margin,
    }


@pytest.fixture(scope="module")
def on_function():
    return uses(function(X, T, CHANNELS))


def assert_all_read_alike(make_x, makers, n_channels):
    values, new, names = X[..., :n_channels], NEW[..., :n_channels], CHANNELS[:n_channels]
    plain = uses(values)
    forms = {label: make(new, T, names) for label, make in makers.items()}
    for use, apply in uses(make_x(values, T, names)).items():
        expected = plain[use](new)
        for label, given in forms.items():
            assert_allclose(apply(given), expected, err_msg=f"{use}: {label}")


@pytest.mark.parametrize("fitted", ["array", "bare xarray"])
def test_against_curves_without_labels(fitted):
    in_order = ["MultiIndex", "text headers", "nested", "DataArray"]
    makers = UNLABELLED | {label: LABELLED[label] for label in in_order}
    assert_all_read_alike(UNLABELLED[fitted], makers, 2)


@pytest.mark.parametrize("fitted", ["FDataGrid", "text headers", "DataArray"])
def test_every_container_against_labelled_curves(fitted):
    assert_all_read_alike(LABELLED[fitted], UNLABELLED | LABELLED, 2)


@pytest.mark.parametrize("fitted", OF_ONE_CHANNEL)
def test_containers_of_one_channel(fitted):
    assert_all_read_alike(OF_ONE_CHANNEL[fitted], OF_ONE_CHANNEL, 1)


@pytest.mark.parametrize("fitted", LABELLED)
def test_labels_count_and_arrays_follow_the_order_of_x(fitted):
    make = LABELLED[fitted]
    is_turned = "turned" in fitted or fitted == "Dataset"
    as_array = NEW[:, BACK, BACK] if is_turned else NEW
    expected = NormativeBand().fit(X).p_values(NEW)
    norm = NormativeBand().fit(make(X, T, CHANNELS))
    for new in (make(NEW, T, CHANNELS), function(NEW, T, CHANNELS), as_array):
        assert_array_equal(norm.p_values(new), expected)
    assert expected.min() > 0.05


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    ("values", "points", "names", "message"),
    [
        (NEW, T + 100, CHANNELS, "grid"),
        (NEW[:, :5], T[:5], CHANNELS, "grid"),
        (NEW[:, :, :1], T, ["hip"], "channels"),
        (np.where(NEW[1, 3, 1] == NEW, np.nan, NEW), T, CHANNELS, "nan.* at position 7"),
        (np.where(NEW[1, 3, 1] == NEW, np.inf, NEW), T, CHANNELS, "inf.* at position 7"),
    ],
)
def test_faults_are_refused_alike(on_function, use, values, points, names, message):
    for label in ("FDataGrid", "MultiIndex", "text headers", "frames, turned", "nested", "Dataset"):
        with pytest.raises(ValueError, match=message):
            on_function[use](LABELLED[label](values, points, names))


@pytest.mark.parametrize("use", USES)
def test_text_is_refused_alike(on_function, use):
    values = NEW.astype(object)
    values[1, 3, 1] = "n/a"
    for label in ("lists", "MultiIndex", "nested", "DataArray"):
        with pytest.raises(TypeError, match="must hold numbers"):
            on_function[use]((UNLABELLED | LABELLED)[label](values, T, CHANNELS))


@pytest.mark.parametrize("use", USES)
def test_one_curve_needs_no_axis_of_curves(on_function, use):
    table = frames(NEW, T, CHANNELS)[0].iloc[BACK, BACK]
    array = data_array(NEW, T, CHANNELS)[0]
    expected = on_function[use](NEW[:1])
    for given in (NEW[0], table, table.T, table.unstack(), array.T, array.to_dataset("channel")):
        assert_allclose(on_function[use](given), expected)


def test_a_basis_is_evaluated_at_the_points_of_x():
    lines = FDataBasis(MonomialBasis(domain_range=(0, 20), n_basis=2), [[1, 1], [2, 0.9]])
    for apply in uses(FDataGrid(X[:, :, 0], T)).values():
        assert_allclose(apply(lines), apply(np.array([1 + T, 2 + 0.9 * T])))
    with pytest.raises(ValueError, match="another grid"):
        NormativeBand().fit(X[:, :, 0]).p_values(lines)


@pytest.mark.parametrize("has_coordinates", [True, False])
def test_the_dimensions_of_a_surface_in_any_order(has_coordinates):
    xr = pytest.importorskip("xarray")
    level = np.arange(1, 10).reshape(3, 3) * 5
    values = level + np.random.default_rng(1).normal(size=(22, 3, 3))
    coordinates = {"x": [3.0, 1, 0], "y": [0.0, 1, 3]} if has_coordinates else None
    array = xr.DataArray(values, coordinates, ["subject", "x", "y"])
    for apply in uses(array[:20]).values():
        expected = apply(values[20:])
        for dims in itertools.permutations(array.dims):
            assert_allclose(apply(array[20:].transpose(*dims)), expected)
        if has_coordinates:
            assert_allclose(apply(array[20:].sortby("x")), expected)
            swapped = values[20:, BACK].swapaxes(1, 2)
            surfaces = FDataGrid(swapped, [[0, 1, 3]] * 2, argument_names=["y", "x"])
            assert_allclose(apply(surfaces), expected)


def test_dimensions_whose_names_say_nothing_hold_what_they_held_in_x():
    xr = pytest.importorskip("xarray")
    for apply in uses(xr.DataArray(X, dims=list("abc"))).values():
        assert_allclose(apply(xr.DataArray(NEW, dims=list("abc")).T), apply(NEW))


def test_headers_without_positions_are_matched_as_words():
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]
    new = pd.DataFrame(NEW[:, :, 0], columns=months)
    for apply in uses(pd.DataFrame(X[:, :, 0], columns=months)).values():
        assert_allclose(apply(new[sorted(months)]), apply(NEW[:, :, 0]))
        assert_allclose(apply(new.iloc[0].sort_index()), apply(NEW[0, :, 0]))


@pytest.mark.parametrize("use", USES)
def test_a_shifted_grid_of_whole_numbers_is_another_grid(use):
    apply = uses(FDataGrid(X[:, :, 0], range(400, 406)))[use]
    assert_allclose(apply(pd.DataFrame(NEW[:, :, 0], columns=range(400, 406))), apply(NEW[:, :, 0]))
    with pytest.raises(ValueError, match="grid"):
        apply(pd.DataFrame(NEW[:, :, 0], columns=range(401, 407)))


def test_column_numbers_are_no_positions():
    for apply in uses(FDataGrid(X[:, :, 0], T)).values():
        assert_allclose(apply(pd.DataFrame(NEW[:, :, 0], columns=range(2, 8))), apply(NEW[:, :, 0]))


@pytest.mark.parametrize("headers", [list("012345"), [f"V{number}" for number in range(1, 7)]])
def test_new_curves_from_a_file_whose_headers_only_count(headers):
    apply = uses(FDataGrid(X[:, :, 0], T))["new curves"]
    with pytest.warns(UserWarning, match="taken for column numbers"):
        found = apply(pd.DataFrame(NEW[:, :, 0], columns=headers))
    assert_allclose(found, apply(NEW[:, :, 0]))


def test_a_list_of_curves_whose_row_numbers_are_the_positions_of_x():
    depths = np.arange(6, 0, -1)
    for apply in uses(function(X, depths, CHANNELS)).values():
        ascending = frames(NEW[:, BACK], depths[BACK], CHANNELS)
        assert_allclose(apply(ascending), apply(NEW))


@pytest.mark.parametrize("use", USES)
def test_headers_from_0_against_positions_that_descend_to_0(use):
    depths = np.arange(5, -1, -1)
    apply = uses(pd.DataFrame(X[:, :, 0], columns=depths))[use]
    ascending = pd.DataFrame(NEW[:, :, 0], columns=depths).sort_index(axis=1)
    with pytest.warns(UserWarning, match="could be row numbers or the positions of X"):
        apply(ascending)
    assert_allclose(apply(ascending.rename_axis(columns="position")), apply(NEW[:, :, 0]))


def test_the_same_numbers_in_another_unit():
    def table(values, unit):
        return pd.DataFrame(values[:, :, 0], columns=[f"{point:g} {unit}" for point in T])

    apply = uses(table(X, "min"))
    with pytest.raises(ValueError, match="labelled '0 h'"):
        apply["new curves"](table(NEW, "h"))
    with pytest.warns(UserWarning, match="labelled '0 h'"):
        apply["null value"](table(NEW, "h"))


def test_a_descending_table_against_an_array_is_pointed_out():
    norm = NormativeBand().fit(X[:, :, 0])
    with pytest.warns(UserWarning, match="taken as they stand"):
        found = norm.p_values(pd.DataFrame(NEW[:, :, 0], columns=T[BACK]))
    assert_array_equal(found, norm.p_values(NEW[:, :, 0]))


def test_new_curves_keep_their_ids():
    array = data_array(NEW + 50, T, CHANNELS).assign_coords(subject=["Ann", "Bob"])
    found = NormativeBand().fit(function(X, T, CHANNELS)).excursions(array.T)
    assert found["curve"].unique().tolist() == ["Ann", "Bob"]


def test_a_null_value_with_a_dimension_of_curves_or_only_of_channels(on_function):
    apply = on_function["null value"]
    array = data_array(NEW, T, CHANNELS).rename(subject="curve")
    assert_allclose(apply(array.assign_coords(curve=["first", "other"])), apply(NEW))
    assert_allclose(apply(array[:1]), apply(NEW[0]))
    only_channels = array.rename(curve="joint", time="sensor")
    with pytest.raises(ValueError, match="channels"):
        apply(only_channels)


@pytest.mark.parametrize("empty", [pd.Series([], dtype=float), pd.DataFrame({"hip": []})])
def test_empty_curves_are_refused(empty):
    with pytest.raises(ValueError, match="are empty"):
        FunctionalGLHT().fit([empty] * 20, y)


def test_one_column_headed_by_a_time():
    table = pd.DataFrame(X[:, :1, 0], columns=pd.to_timedelta([1], unit="h"))
    assert FunctionalGLHT().fit(table, y).p_value_ == FunctionalGLHT().fit(X[:, :1, 0], y).p_value_
