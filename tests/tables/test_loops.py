"""Positions that turn back are refused, and rows that are merely out of order are sorted."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from skfda import FDataGrid

from skfda_glht import FunctionalGLHT, from_curves, from_long, from_wide

UP, DOWN = np.linspace(0, 10, 21), np.linspace(9.75, 0.25, 20)
KEYS = {"curve": "id", "position": "t", "values": "x"}
LOOPS = {
    "out and back": np.r_[UP, DOWN],
    "back and out": -np.r_[UP, DOWN],
    "over the same positions": np.r_[UP, UP[::-1]],
    "with a hold": np.r_[UP, [10] * 30, DOWN],
    "part of the way back": np.r_[UP, DOWN[:4]],
    "short": np.array([0, 1, 2, 3, 2.5, 1.5, 0.5]),
    "five cycles": np.sin(np.arange(100) * 0.31),
    "noisy": np.sin(np.linspace(0, 3, 500)) + np.random.default_rng(0).normal(0, 0.01, 500),
}


def as_table(positions_by_curve):
    parts = [pd.DataFrame({"id": i, "t": t}) for i, t in enumerate(positions_by_curve)]
    table = pd.concat(parts, ignore_index=True)
    return table.assign(x=np.sin(table["t"] / 7) + table["id"])


@pytest.mark.parametrize("name", LOOPS)
def test_a_loop_is_refused(name):
    positions = [UP, LOOPS[name], UP]
    with pytest.raises(ValueError, match="curve 1 turn back"):
        from_curves(positions, positions)
    for options in ({}, {"grid": 11}, {"rescale": True}):
        with pytest.raises(ValueError, match=r"\{'id': 1\} turn back"):
            from_long(as_table(positions), **KEYS, **options)


def test_the_ways_out_work():
    angle = np.r_[UP, DOWN]
    table = as_table([angle, angle])
    expected = table[["t", "x"]].to_numpy().reshape(2, 41, 2)
    with pytest.raises(ValueError, match=r"at 10,.*table.groupby\(\['id'\]\).cumcount\(\)"):
        from_long(table, **KEYS)
    counted = table.assign(step=table.groupby(["id"]).cumcount())
    X, _ = from_long(counted, curve="id", position="step", values=["t", "x"], rescale=True, grid=41)
    assert_allclose(X.data_matrix, expected, atol=1e-12)
    assert_allclose(from_curves(expected, rescale=True, grid=41).data_matrix, expected, atol=1e-12)

    table["branch"] = np.tile(["up"] * 21 + ["down"] * 20, 2)
    X, design = from_long(table, **{**KEYS, "curve": ["id", "branch"]}, grid=DOWN)
    assert design["branch"].tolist() == ["up", "down"] * 2
    assert_allclose(X.data_matrix[1, ::-1, 0], np.sin(DOWN / 7))


def test_a_loop_that_all_curves_share_is_refused():
    potential = np.r_[UP, DOWN]
    values = np.random.default_rng(0).normal(50, 1, size=(8, 41))
    by_rows = pd.DataFrame(values, columns=potential)
    by_columns = by_rows.set_axis(list("abcdefgh")).T.reset_index(names="potential")
    with pytest.raises(ValueError, match=r"turn back at 10,.*positions=range\(41\)"):
        from_wide(by_rows)
    with pytest.raises(ValueError, match="'potential' turn back at 10,"):
        from_wide(by_columns, curves="columns")
    for X in (by_rows, FDataGrid(values, potential, domain_range=(0, 10))):
        with pytest.raises(ValueError, match="X turn back at 10,"):
            FunctionalGLHT().fit(X, [0, 1] * 4)

    X, _ = from_wide(by_rows, positions=range(41))
    assert_allclose(X.data_matrix[:, :, 0], values)
    X, _ = from_wide(by_columns.assign(potential=range(41)), curves="columns")
    assert_allclose(X.data_matrix[:, :, 0], values)


def test_headers_that_come_back_over_the_same_positions():
    values = np.random.default_rng(0).normal(50, 1, size=(8, 41))
    table = pd.DataFrame(values, columns=np.r_[UP, UP[-2::-1]])
    with pytest.raises(ValueError, match="if those of a loop"):
        from_wide(table)


ORDERS = {
    "descending": lambda table: table[::-1],
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
    "by value": lambda table: table.sort_values("x"),
    "as text": lambda table: table.sort_values("t", key=lambda t: t.astype(str)),
    "even before odd": lambda table: table.sort_values("t", key=lambda t: t % 2, kind="stable"),
    "from both ends": lambda table: table.sort_values("t", key=lambda t: t.where(t < 4, 999 - t)),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("n_curves", "n_points"), [(200, 7), (3, 30), (2, 120)])
def test_rows_in_any_other_order_are_sorted(order, n_curves, n_points):
    table = pd.DataFrame(np.ndindex(n_curves, n_points), columns=["id", "t"])
    table["x"] = np.sin(table["t"] / 7) + table["id"]
    X, design = from_long(ORDERS[order](table), **KEYS)
    expected = table["x"].to_numpy().reshape(n_curves, n_points)
    assert_allclose(X.data_matrix[:, :, 0], expected[design["id"]])


@pytest.mark.parametrize("form", ["{}", "day {}", "{}nm"])
def test_hundreds_of_positions_sorted_as_text_are_no_loop(form):
    table = pd.DataFrame(np.ndindex(2, 365), columns=["id", "x"])
    table["t"] = table["x"].map(form.format)
    X, _ = from_long(table.sort_values(["id", "t"]), **KEYS)
    assert_allclose(X.data_matrix[:, :, 0], [range(365)] * 2)
