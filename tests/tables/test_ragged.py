import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import interp1d
from skfda.representation import FDataIrregular

from skfda_glht import from_curves, from_long

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RNG = np.random.default_rng(0)
TIMES = [np.sort(RNG.uniform(0, 3, size)) for size in (7, 12, 9)]
CURVES = [RNG.normal(size=(len(t), 2)) for t in TIMES]
FRAMES = [
    pd.DataFrame({"t": t, "hip": x[:, 0], "knee": x[:, 1]})
    for t, x in zip(TIMES, CURVES, strict=True)
]
LONG = pd.concat(FRAMES, keys=list("abc"), names=["stride", None]).reset_index(0)
KEYS = {"curve": "stride", "position": "t", "values": ["hip", "knee"], "gaps": "keep"}


def expected(grid, rescale):
    times = [(t - t[0]) / (t[-1] - t[0]) * 100 if rescale else t for t in TIMES]
    pairs = zip(times, CURVES, strict=True)
    return [interp1d(t, x, axis=0, bounds_error=False)(grid) for t, x in pairs]


FORMS = {
    "arrays": lambda **o: from_curves(CURVES, TIMES, **o),
    "descending": lambda **o: from_curves([x[::-1] for x in CURVES], [t[::-1] for t in TIMES], **o),
    "a column": lambda **o: from_curves(
        [FRAMES[0], *(f.iloc[:, ::-1] for f in FRAMES[1:])], "t", **o
    ),
    "indexes": lambda **o: from_curves([frame.set_index("t") for frame in FRAMES], **o),
    "dicts": lambda **o: from_curves(
        dict(enumerate(CURVES)), {i: TIMES[i] for i in (2, 0, 1)}, **o
    ),
    "Series": lambda **o: from_curves(pd.Series(CURVES), pd.Series(TIMES), **o),
    "timedeltas": lambda **o: from_curves(CURVES, [pd.to_timedelta(t, "s") for t in TIMES], **o),
    "irregular": lambda **o: from_curves(
        FDataIrregular([0, 7, 19], np.concatenate(TIMES), np.concatenate(CURVES)), **o
    ),
    "long": lambda **o: from_long(LONG.sort_values(["stride", "hip"]), **KEYS, **o)[0],
    "melted": lambda **o: from_long(
        LONG.melt(["stride", "t"]), **{**KEYS, "values": "value"}, channel="variable", **o
    )[0],
}


@pytest.mark.parametrize("form", FORMS)
def test_curves_are_interpolated_within_their_own_ends(form):
    grid = np.linspace(0, 3, 13)
    X = FORMS[form](grid=grid)
    assert np.isnan(X.data_matrix).any()
    assert_allclose(X.data_matrix, expected(grid, False), atol=1e-6)
    X = FORMS[form](rescale=True)
    assert_array_equal(X.grid_points[0], np.arange(101))
    assert_allclose(X.data_matrix, expected(np.arange(101), True), atol=1e-6)


def test_a_count_spans_all_positions():
    X, every = from_curves(CURVES, TIMES, grid=5), np.concatenate(TIMES)
    assert_allclose(X.grid_points[0], np.linspace(every.min(), every.max(), 5))


def test_names_are_kept():
    X = from_curves(dict(zip("abc", FRAMES, strict=True)), "t")
    assert (X.sample_names, X.argument_names) == (("a", "b", "c"), ("t",))
    assert X.coordinate_names == ("hip", "knee")
    X, design = from_long(LONG.assign(side="left"), **KEYS, rescale=True)
    assert (X.argument_names, list(design)) == (("%",), ["stride", "side"])


def test_padding_and_masks_are_no_values():
    padded = np.array([[0, 4, np.nan, np.nan, np.nan], [0, 1, np.nan, 3, 4]])
    for curves in (padded, list(np.ma.masked_equal(np.nan_to_num(padded, nan=-999), -999))):
        X = from_curves(curves, grid=5, rescale=True, max_gap=2)
        assert X.data_matrix[:, :, 0].tolist() == [[0, 1, 2, 3, 4]] * 2


def test_rounding_does_not_cut_off_an_end():
    X = from_curves([[1, 2], [3, 4]], [[0, 0.3], [0, 0.1 + 0.2]], grid=2)
    assert X.data_matrix[:, :, 0].tolist() == [[1, 2], [3, 4]]


def test_missing_ends_in_a_long_table_need_gaps():
    with pytest.raises(ValueError, match="gaps='keep'"):
        from_long(LONG, **{**KEYS, "gaps": "raise"}, grid=10)
    with pytest.raises(ValueError, match=r"share no grid.*grid="):
        from_long(LONG, **KEYS)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([[]], {}, "empty"),
        ([[1.0, 2.0]], {}, "single curve in a list"),
        ([LONG], {}, "from_long"),
        ([FRAMES], {}, "positions='t'"),
        ([[FRAMES[0], FRAMES[1].drop(columns="hip")], "t"], {}, "same channels"),
        ([[x.T for x in CURVES]], {}, "transpose"),
        ([CURVES, TIMES[:2]], {}, "3 curves, but positions for 2"),
        ([CURVES, TIMES[0]], {}, "curve 1 has 12 points but 7 positions"),
        ([{"a": [1, 2, 3]}, [0, 1, 1]], {}, "duplicate position, 1, in curve 'a'"),
        ([[[1, np.inf]]], {}, "infinite"),
        ([[[1, 2]], [0, np.nan]], {}, "no finite position"),
        ([[[1, 2], [3]]], {"rescale": True}, "curve 1 cannot be rescaled"),
        ([[[1, 2], [3, 4]], [[0, 1], [5, 6]]], {}, "overlap.*rescale=True"),
        ([CURVES], {"grid": 1}, "grid must"),
        ([CURVES], {"grid": [1, 1]}, "grid must"),
        ([CURVES], {"grid": [200, 300]}, "No point of grid"),
        ([CURVES], {"rescale": "yes"}, "rescale must"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        from_curves(*arguments, **options)
