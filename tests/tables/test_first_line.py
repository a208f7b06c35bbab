"""Files without a header line, whose first line of data pandas takes for the headers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from written import in_rows, read

from skfda_glht import FunctionalGLHT, from_wide
from skfda_glht._tables.parsing.positions import restore_repeated_headers

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NOISE = np.random.default_rng(0).normal(size=(12, 10))
WITH_REPEATS = (1.5 + NOISE / 5).round(1)
GROWTH = (np.arange(10) ** 2 * 3 + 40 + NOISE).round()


def text_of(values, ids=None, **options):
    return pd.DataFrame(values, ids).to_csv(header=False, index=ids is not None, **options)


@pytest.mark.parametrize("values", [WITH_REPEATS, (10 * WITH_REPEATS).astype(int)])
@pytest.mark.parametrize("ids", [None, range(1, 13), [f"m{i}" for i in range(12)]])
@pytest.mark.parametrize("marks", [{}, {"sep": ";", "decimal": ","}])
def test_the_cause_is_named_and_the_way_out_works(values, ids, marks):
    text = text_of(values, ids, **marks)
    with pytest.raises(ValueError, match=r"no header line.*header=None") as error:
        from_wide(read(text, **marks))
    assert "duplicate" not in str(error.value)
    design = [] if ids is None else [0]
    X, _ = from_wide(read(text, header=None, **marks), design=design, positions=range(10))
    assert_array_equal(X.data_matrix[:, :, 0], values)


def test_fit_names_the_cause_too():
    with pytest.raises(ValueError, match="no header line"):
        FunctionalGLHT().fit(read(text_of(WITH_REPEATS)), ["a"] * 5 + ["b"] * 6)


def test_curves_in_columns_do_not_lose_their_first_point():
    text = text_of(WITH_REPEATS, np.arange(12) / 2)
    with pytest.raises(ValueError, match="no header line"):
        from_wide(read(text), curves="columns")
    X, _ = from_wide(read(text, header=None), curves="columns")
    assert_array_equal(X.data_matrix[:, :, 0], WITH_REPEATS.T)


@pytest.mark.parametrize(
    ("values", "positions"), [(GROWTH, None), (GROWTH, range(10)), (WITH_REPEATS, range(10))]
)
def test_a_first_curve_is_not_lost_in_silence(values, positions):
    with pytest.warns(UserWarning, match="that curve is lost"):
        from_wide(read(text_of(values)), positions=positions)


def test_positions_like_the_values_can_be_confirmed():
    assert len(from_wide(read(text_of(GROWTH)), positions=GROWTH[0])[0]) == 11


def test_a_fine_grid_through_zero_has_no_repeat():
    grid = [-0.2, -0.1, 0, 0.1, 0.2]
    assert from_wide(in_rows(list(map(str, grid))))[0].grid_points[0].tolist() == grid


def test_digits_do_not_repeat_an_empty_header():
    assert restore_repeated_headers(["", "1", "2", "1.1"]) == ["", "1", "2", "1"]
