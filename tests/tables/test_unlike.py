import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from written import case, in_columns, in_long, in_rows, saved, values_at

from skfda_glht import FunctionalGLHT, from_long, from_wide

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GRID = [400, 500, 625, 800, 1000]
VALUES = values_at(5)


def test_a_second_axis():
    table = case("second_axis_row")
    with pytest.warns(UserWarning, match=r"exclude=\['cm-1'\]"):
        from_wide(table)
    X, design = from_wide(table, exclude="cm-1", split="(?P<group>[a-z]+)_")
    assert_array_equal(X.data_matrix[:, ::-1, 0], table.iloc[1:, 1:])
    assert 1e-40 < FunctionalGLHT().fit(X, design["group"]).p_value_ < 1e-38


def test_a_temperature_a_mean_and_its_deviation():
    table, extra = case("extra_columns"), ["T° 600", "Mean", "SD"]
    with pytest.warns(UserWarning, match=r"exclude=\['T° 600', 'Mean', 'SD'\]"):
        from_wide(table)
    X, _ = from_wide(table, exclude=extra)
    assert_array_equal(X.data_matrix[:, :, 0], table.iloc[:, 2:10].T)
    assert len(from_wide(table, include=extra)[0]) == 11


@pytest.mark.parametrize(
    ("label", "curve"),
    [
        ("Average", VALUES.mean(axis=0)),
        ("Mittelwert", VALUES.mean(axis=0).round(3)),
        ("Summe", VALUES.sum(axis=0)),
        ("SEM", VALUES.std(axis=0, ddof=1) / 8**0.5),
        ("Temp. [°C]", [10.1, 10.2, 10.1, 10.0, 10.2]),
        ("Kammer", [370.1, 370.0, 370.2, 370.1, 369.9]),
        ("Energie", 6000 / np.array(GRID)),
    ],
)
def test_what_is_no_curve_is_named_in_rows_and_columns(label, curve):
    rows = in_rows(GRID)
    rows.loc[8] = [label, None, *curve]
    for table in (rows, in_columns(GRID).assign(**{label: curve})):
        with pytest.warns(UserWarning, match="unlike the others") as seen:
            from_wide(table)
        assert f"exclude={[label]}" in str(seen[0].message)
        assert_array_equal(from_wide(table, exclude=label)[0].data_matrix[:, :, 0], VALUES)


@pytest.mark.parametrize("curve", [VALUES.mean(axis=0), np.array(GRID) / 60, 1e4 + VALUES[0]])
def test_among_names_of_no_common_form_the_values_tell(curve):
    table = in_columns(GRID).set_axis(["t", *"abcdefgh"], axis=1).assign(other=curve)
    with pytest.warns(UserWarning, match=r"exclude=\['other'\]"):
        from_wide(table)


@pytest.mark.parametrize("label", ["Mean", "SD"])
def test_a_summary_among_numbered_curves(label):
    with pytest.warns(UserWarning, match=label):
        from_wide(in_rows(GRID).assign(id=[*range(7), label]))


def test_a_mean_in_a_long_table():
    table = in_long(GRID).astype({"id": str}).replace({"id": {"7": "Mean"}})
    with pytest.warns(UserWarning, match="'Mean'"):
        from_long(table, curve="id", position="t", values="x")


def test_a_last_row_of_means_without_a_label():
    table = in_rows(GRID)
    table.loc[8] = [None, None, *VALUES.mean(axis=0)]
    with pytest.warns(UserWarning, match="curve 8"):
        from_wide(table)


@pytest.mark.parametrize(
    "labels",
    [
        ["Max", "Ana", "Min", "Lee", "Kim", "Eve", "Sam", "Sum"],
        ["SD", "SD", "SD", "SD", "LE", "LE", "LE", "LE"],
        ["low", "low", "low", "average", "average", "average", "high", "high"],
        [f"{group}_{i}" for group in ("temp", "ctrl") for i in range(4)],
        ["control", *(f"dose{i}" for i in range(7))],
    ],
)
def test_ordinary_labels_draw_no_warning(labels):
    assert len(from_wide(in_rows(GRID).assign(id=labels))[0]) == 8
    assert len(from_wide(saved(in_columns(GRID).set_axis(["t", *labels], axis=1)))[0]) == 8


@pytest.mark.parametrize("name", ["Fasting", "Nüchtern"])
@pytest.mark.parametrize("transposed", [False, True])
def test_a_point_without_a_position(name, transposed):
    rows = case("baseline_header").rename(columns={"Fasting": name})
    if name != "Fasting":
        rows[name] += 30
    table = rows.drop(columns="group").set_index("id").T.rename_axis("Time") if transposed else rows
    with pytest.warns(UserWarning, match=f"positions={{'{name}': 0}}"):
        from_wide(table)
    assert from_wide(table, describing=name)[1][name].tolist() == rows[name].tolist()
    X, _ = from_wide(table, positions={name: 0})
    assert_array_equal(X.grid_points[0], [0, 15, 30, 60, 120])
    assert_array_equal(X.data_matrix[:, :, 0], rows.iloc[:, 2:])


def test_the_fasting_value_carries_the_difference():
    X, design = from_wide(case("baseline_header"), positions={"Fasting": 0})
    assert 5e-9 < FunctionalGLHT().fit(X, design["group"]).p_value_ < 2e-8


@pytest.mark.parametrize(
    ("headers", "grid"),
    [(["pre", "day-1", "day-7"], [0, 1, 7]), (["pre", "30 min", "2 h"], [0, 0.5, 2])],
)
def test_a_given_position_takes_the_form_of_the_others(headers, grid):
    assert from_wide(in_rows(headers), positions={"pre": 0})[0].grid_points[0].tolist() == grid


@pytest.mark.parametrize(
    "column",
    [
        pd.Series(values_at(1)[:, 0], name="age"),
        pd.Series(values_at(1)[:, 0] * 30, name="tibia"),
        pd.Series(values_at(1)[:, 0] + 40, name="baseline_age"),
        pd.Series([0, 1] * 4, name="post"),
    ],
)
def test_ordinary_descriptions_draw_no_warning(column):
    table = in_rows(GRID)
    table.insert(2, column.name, column)
    assert list(from_wide(table)[1]) == ["id", "group", column.name]


COUNTS = np.random.default_rng(0).integers(70, 130, (8, 30))
PIXELS = np.arange(30)


@pytest.mark.parametrize("axis", [PIXELS, (70 + 3 * PIXELS - PIXELS**2 / 100).round(2)])
@pytest.mark.parametrize("design", [None, ["id", "group"]])
@pytest.mark.parametrize("label", ["ramanShift", "m99"])
def test_an_axis_under_headers_that_only_count(axis, design, label):
    rows = in_rows([f"Var{i}" for i in range(2, 32)], COUNTS.astype(float))
    rows.loc[-1] = [label, "a", *axis]
    table = rows.sort_index()
    with pytest.warns(UserWarning, match=rf"exclude=\['{label}'\].*positions="):
        from_wide(table, design=design)
    X, _ = from_wide(table, design=design, exclude=label, positions=axis)
    assert_array_equal(X.grid_points[0], axis)
    assert_array_equal(X.data_matrix[:, :, 0], COUNTS)


def test_curves_that_all_rise_are_no_axis():
    table = in_rows(PIXELS * 1000, COUNTS.cumsum(axis=1))
    assert len(from_wide(table.assign(id=["control", *table["id"][1:]]))[0]) == 8


@pytest.mark.parametrize(
    ("cell", "columns"),
    [
        *((cell, ["group", "age"]) for cell in ["n.a.", "N/D", "n. k.", "#N/A"]),
        *((cell, ["id", "group", "age"]) for cell in ["n.a.", "N", "error"]),
    ],
)
def test_an_odd_covariate_does_not_make_a_curve_unlike(cell, columns):
    table = in_rows(GRID).assign(age=["20", cell, "31", "44", "52", "23", "36", "41"])
    assert len(from_wide(table[[*columns, *GRID]])[0]) == 8


@pytest.mark.parametrize("cell", ["0.0", "n.a.", "<5"])
def test_one_odd_cell_does_not_hide_a_point_without_a_position(cell):
    table = in_rows(GRID).assign(Fasting=[cell, *map(str, values_at(1)[1:, 0])])
    with pytest.warns(UserWarning, match="'Fasting'"):
        from_wide(table)


@pytest.mark.parametrize(
    ("headers", "left_out"),
    [
        ("x_100 x_50 x0 x50 x100 x150 x200", "'x_100', 'x_50'"),
        ("knee_0 knee_5 knee_10 knee_15 knee_20 weight_0 weight_10", "'weight_0', 'weight_10'"),
        ("X0 X1e.04 X0.001 X0.01 X0.02", "'X1e.04'"),
        ("t0|t1|Unnamed: 4|t3|t4", "'Unnamed: 4'"),
    ],
)
def test_whole_numbers_that_are_left_out_are_named(headers, left_out):
    headers = headers.split("|" if "|" in headers else " ")
    values = np.random.default_rng(0).permutation(np.arange(100, 100 + 8 * len(headers)))
    table = in_rows(headers, values.reshape(8, -1))
    with pytest.warns(UserWarning, match=f"column {left_out} holds numbers"):
        from_wide(table)
