"""Tables and collections of curves passed to `fit` as X."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import draw
from skfda import FDataGrid
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skfda_glht import FunctionalGLHT
from skfda_glht._sample.curves.reader import read_curves

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

T = np.array([0, 5, 10, 15, 30, 60, 120, 240])
X, y = draw(points=8, shift=0.4)
HIP = X[:, :, 0]
IDS = [f"m{i}" for i in range(len(X))]
CHANNELS = ["hip", "knee"]
SHUFFLED = [3, 0, 7, 1, 6, 2, 5, 4]


def fit(curves, labels=y, **options):
    return FunctionalGLHT(**options).fit(curves, labels)


def assert_reads_as(given, values, points=T, channels=None):
    found, expected = fit(given), fit(FDataGrid(values, points))
    assert_allclose(found.p_values_, expected.p_values_, rtol=1e-9)
    assert_allclose(found.means_.data_matrix, expected.means_.data_matrix, atol=1e-12)
    assert_allclose(found.means_.grid_points[0], points)
    assert channels is None or list(found.means_.coordinate_names) == channels


@pytest.mark.parametrize(
    "headers",
    [
        T,
        T.astype(float),
        T.astype(str),
        pd.Index(T, dtype=object),
        pd.CategoricalIndex(T),
        [f"t{t}" for t in T],
        [f"{t} min" for t in T],
        [f"scale__{t}" for t in T],
        pd.IntervalIndex.from_arrays(T - 1, T + 1),
    ],
)
@pytest.mark.parametrize("order", [range(8), SHUFFLED])
def test_headers_are_the_positions(headers, order):
    assert_reads_as(pd.DataFrame(HIP, IDS, headers).iloc[:, list(order)], HIP)


def test_ranges_stand_at_their_middles():
    frame = pd.DataFrame(HIP[:, :3], columns=["0-10%", "10-20%", "20-50%"])
    assert_reads_as(frame, HIP[:, :3], [5, 15, 35])


def two_channels():
    headers = pd.MultiIndex.from_product([CHANNELS, T])
    return pd.DataFrame(np.hstack([HIP, X[:, :, 1]]), columns=headers)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.set_axis([f"{c}_{t}" for c, t in frame], axis=1),
        lambda frame: frame.set_axis([f"{c}_{t}" for c, t in frame], axis=1).sort_index(axis=1),
    ],
)
def test_headers_name_the_channels(form):
    assert_reads_as(form(two_channels()), X, channels=CHANNELS)


def test_an_array_as_null_value_follows_the_columns():
    frame, null = pd.DataFrame(HIP, columns=T.astype(str)), HIP[0] / 5
    expected = fit(FDataGrid(HIP, T), null_value=null).p_value_
    found = fit(frame.iloc[:, SHUFFLED], null_value=null[SHUFFLED]).p_value_
    assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    "headers",
    [
        None,
        list("abcdefgh"),
        [f"x{i}" for i in range(8)],
        [f"column_{i}" for i in range(8)],
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug"],
    ],
)
def test_headers_that_only_count_leave_an_array(headers):
    assert_reads_as(pd.DataFrame(HIP, columns=headers), HIP, np.linspace(0, 1, 8))


@pytest.mark.parametrize(
    "step",
    [
        StandardScaler(),
        PCA(4),
        make_column_transformer((StandardScaler(), [0, 1, 2]), remainder="passthrough"),
    ],
)
def test_pandas_output_of_a_pipeline(step):
    expected = fit(step.fit_transform(HIP)).p_value_
    pipeline = make_pipeline(step, FunctionalGLHT())
    pipeline[0].set_output(transform="pandas")
    assert pipeline.fit(HIP, y)[-1].p_value_ == pytest.approx(expected)


FRAME = pd.DataFrame(HIP, columns=[f"t{t}" for t in T])
SCORES = np.arange(21) * 7 % 11


@pytest.mark.parametrize(
    ("frame", "column"),
    [
        (FRAME.assign(score1=SCORES), "score1"),
        (FRAME.assign(score1=HIP[:, 0] + 1, score2=HIP[:, 1] + 1), "score1"),
        (FRAME.assign(age=SCORES + 0.5), "age"),
        (FRAME.assign(group=y), "group"),
        (FRAME.assign(site2=y), "site2"),
        (FRAME.reset_index(names="Unnamed: 0"), "Unnamed: 0"),
        (pd.DataFrame(np.c_[np.arange(21) + 100, HIP]), "column 0"),
        (pd.DataFrame(np.c_[np.arange(21), HIP * 9].astype(int)), "column 0"),
        (pd.DataFrame(HIP[:, :4], columns=["id", "pre", "mid", "post"]), "'id'"),
    ],
)
def test_a_column_that_describes_the_curves_is_no_grid_point(frame, column):
    with pytest.raises((ValueError, TypeError), match=column):
        fit(frame)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(np.c_[HIP, SCORES]), "column 8 of X holds whole numbers"),
        (pd.DataFrame(HIP[:, :3], columns=["hip", "knee", "ankle"]), "give no positions"),
    ],
)
def test_doubtful_columns_are_named(frame, message):
    with pytest.warns(UserWarning, match=message) as seen:
        fit(frame)
    assert seen[0].filename == __file__


def test_curves_in_columns_are_noticed():
    frame = pd.DataFrame(HIP.T, pd.Index(T, name="time"), IDS)
    with pytest.raises(ValueError, match=r"pass X\.T"):
        fit(frame)
    with pytest.warns(UserWarning, match=r"'time', looks like positions.*X\.T"):
        fit(frame, None, null_value=0)
    assert_reads_as(frame.T, HIP)
    days = pd.DataFrame(HIP, pd.RangeIndex(1, 22, name="day"), T)
    assert_reads_as(days, HIP)


def test_gaps_and_precision_survive_the_headers():
    frame = FRAME.astype(np.float32).iloc[:, SHUFFLED].copy()
    frame.iloc[4], frame["t30"] = np.nan, np.float32("nan")
    curves = read_curves(frame)
    expected = HIP.astype(np.float32)
    expected[4] = expected[:, 4] = np.nan
    assert_array_equal(curves.values[:, :, 0], expected)
    assert curves.resolution == np.finfo(np.float32).eps


def test_names_of_the_curves():
    assert read_curves(HIP).names is read_curves(FRAME).names is None
    assert read_curves(FDataGrid(HIP)).names is None
    named = FDataGrid(HIP, sample_names=IDS)
    for given in (named, FRAME.set_axis(IDS), pd.Series(list(HIP), IDS)):
        assert read_curves(given).names == tuple(IDS)


def test_polars():
    polars = pytest.importorskip("polars")
    table = polars.DataFrame({f"t{t}": HIP[:, j] for j, t in enumerate(T)})
    assert_reads_as(table, HIP)
    assert_reads_as(table.lazy(), HIP)
    assert_reads_as(polars.DataFrame(HIP), HIP, np.linspace(0, 1, 8))
    assert_reads_as(polars.Series(HIP.tolist()), HIP, np.linspace(0, 1, 8))
    with pytest.raises(ValueError, match=r"'group'.*from_wide"):
        fit(table.with_columns(group=polars.Series(y)))


def test_collections_of_single_curves():
    even = np.linspace(0, 1, 8)
    assert_reads_as(pd.Series(list(HIP)), HIP, even)
    assert_reads_as(dict(enumerate(HIP)).values(), HIP, even)
    assert_reads_as(pd.Series(FDataGrid(HIP, T)).to_frame(), HIP)
    assert_reads_as(pd.Series(list(X)).to_numpy(), X, even)
    assert_reads_as(pd.Series(FDataGrid(HIP, T)), HIP)
    assert_reads_as(list(FDataGrid(HIP, T)), HIP)
    nested = pd.DataFrame({"hip": list(HIP), "knee": list(X[:, :, 1])})
    assert_reads_as(nested, X, even, CHANNELS)
    series = [pd.Series(curve, T) for curve in HIP]
    series[3] = series[3].iloc[SHUFFLED]
    assert_reads_as(series, HIP)
    tables = [pd.DataFrame(curve, T, CHANNELS) for curve in X]
    tables[5] = tables[5].iloc[::-1, ::-1]
    assert_reads_as(tables, X, channels=CHANNELS)
    long = pd.Series(HIP.ravel())
    assert_reads_as([part for _, part in long.groupby(long.index // 8)], HIP, even)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([HIP[0], HIP[1, :5]], "curve 1 has 5.*from_curves"),
        (pd.Series([HIP[0], HIP[1, :5]]), "from_curves"),
        ([pd.Series(HIP[0], T), pd.Series(HIP[1], T * 2)], "other positions.*from_curves"),
        ([FDataGrid(HIP[0], T), FDataGrid(HIP[1], T * 2)], "another grid"),
        ([FDataGrid(HIP[:5], T), FDataGrid(HIP[5:], T)], "skfda.concatenate"),
        ([pd.DataFrame({"time": T, "hip": curve}) for curve in HIP], "set_index"),
        ([pd.DataFrame({name: HIP[0]}) for name in CHANNELS], "other channels"),
        ([pd.DataFrame({"hip": curve, "age": curve[0]}) for curve in HIP], "'age' in X"),
        ([pd.DataFrame({"hip": curve, "group": "a"}) for curve in HIP], "'group' in X"),
        ([HIP[:6], HIP[6:]], "If each item is a group"),
        (pd.DataFrame({"curve": list(HIP), "group": y}), r"Pass X\[\['curve'\]\]"),
        (FRAME.stack(), "unstack"),
    ],
)
def test_collections_that_do_not_fit_together(given, message):
    with pytest.raises(ValueError, match=message):
        fit(given)


def typed_line(error, start):
    """Return the call that a message gives, from `start` to its closing bracket."""
    text = str(error.value)[str(error.value).index(start) :]
    ends = (i + 1 for i, c in enumerate(text) if c == ")")
    return next(text[:i] for i in ends if text[:i].count("(") == text[:i].count(")"))


def test_the_line_for_a_dict_of_groups_works():
    groups = {label: HIP[y == label] for label in "abc"}
    with pytest.raises(ValueError, match="X is a dict") as error:
        fit(groups, None)
    test = eval(typed_line(error, "fit("), {"fit": fit, "np": np, "X": groups})
    assert test.p_value_ == pytest.approx(fit(HIP).p_value_)


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, pd.DataFrame, FDataGrid, lambda A: pd.Series(list(A))]
)
def test_the_line_for_two_samples_works(form):
    A, B = form(HIP[:6]), form(HIP[6:14])
    with pytest.raises(ValueError, match="y holds curves") as error:
        fit(A, B)
    test = eval(typed_line(error, "fit("), {"fit": fit, "np": np, "pd": pd, "A": A, "B": B})
    assert test.p_value_ == pytest.approx(fit(HIP[:14], y[:14]).p_value_)
