"""What a table says besides its values: ids, covariates, and the names of axis and channels."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from written import in_columns, in_long, in_rows, read, values_at

from skfda_glht import FunctionalGLHT, RegressionGLHT, from_long, from_wide

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLOCK = ["20:00", "22:00", "00:00", "02:00"]
SPEED = [1.33, 0.9, 1.0, 1.25, 1.5, 1.105, 0.75, 1.2]


def with_commas(table):
    text = table.to_csv(index=False, sep=";", decimal=",")
    return read(text, sep=";", dtype={"tag": str})


@pytest.mark.parametrize(
    ("noun", "ids", "headers"),
    [
        ("mouse", [f"m{i:02}" for i in range(8)], CLOCK),
        ("Patients", list(range(1, 9)), CLOCK),
        ("plant", [f"AB{i}" for i in range(8)], [0, 10, 20, 30]),
        ("participant", [f"P{i}" for i in range(8)], [1, 2, 3, 4]),
        ("Tier", [f"m{i}" for i in range(8)], CLOCK),
    ],
)
def test_ids_under_a_plain_noun(noun, ids, headers):
    table = in_rows(headers).drop(columns="group").assign(id=ids).rename(columns={"id": noun})
    X, design = from_wide(table)
    assert_array_equal(X.data_matrix[:, :, 0], values_at(4))
    assert design[noun].tolist() == ids


def test_a_noun_that_may_caption_the_headers_is_asked():
    with pytest.raises(ValueError, match="curves='rows'"):
        from_wide(in_columns([0, 5, 10, 15]).set_axis(["mouse", *range(1, 9)], axis=1))


def test_a_line_of_units_does_not_turn_ids_into_positions():
    text = "mouse,t0,t5,t9\n,g,g,g\nm1,1.5,2.5,2.1\nm2,1.1,2.2,2.6\nm3,1.7,2.0,2.4"
    with pytest.raises(ValueError, match=r"skiprows=\[1\]"):
        from_wide(read(text))
    assert from_wide(read(text, skiprows=[1]))[1]["mouse"].tolist() == ["m1", "m2", "m3"]


@pytest.mark.parametrize("decimal", [",", None])
def test_decimal_commas_in_the_design(decimal):
    rows = in_rows([0, 10, 20]).assign(speed=SPEED)
    long = in_long([0, 10, 20]).assign(speed=np.repeat(SPEED, 3))
    columns = rows.drop(columns="group").set_index("id")[["speed", 0, 10, 20]].T
    expected = RegressionGLHT("speed").fit(*from_wide(rows)).coef_.data_matrix
    for X, design in [
        from_wide(with_commas(rows), decimal=decimal),
        from_wide(with_commas(columns.reset_index(names="time")), decimal=decimal),
        from_long(with_commas(long), curve="id", position="t", values="x", decimal=decimal),
    ]:
        assert design["speed"].tolist() == SPEED
        assert_allclose(RegressionGLHT("speed").fit(X, design).coef_.data_matrix, expected)


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("tag", [f"00{i}" for i in range(8)], {}),
        ("tag", [f"0{i},1" for i in range(8)], {}),
        ("tag", [f"1,{i}" for i in (1, 2, 3, 4, 5, 6, 7, 10)], {}),
        ("tag", [f"1,{i}" for i in range(8)], {"id": "Tag"}),
        ("plot", [f"1,{i}" for i in range(8)], {}),
        ("sampleID", [f"1,{i}" for i in range(8)], {}),
    ],
)
def test_ids_stay_as_written(header, cells, options):
    table = with_commas(in_rows([0, 10, 20]).assign(**{header: cells}))
    assert from_wide(table, decimal=",", **options)[1][header].tolist() == cells


def test_commas_beside_decimal_points_stay():
    cells = [f"1,{i}" for i in range(8)]
    assert from_wide(in_rows([0, 10, 20]).assign(teeth=cells))[1]["teeth"].tolist() == cells


@pytest.mark.parametrize(
    ("form", "axis", "channel"),
    [
        ("knee_{}", None, "knee"),
        ("knee_x_{}", None, "knee_x"),
        ("knee_t{}", "t", "knee"),
        ("weight_day{}", "day", "weight"),
        ("glucose_{}min", "min", "glucose"),
        ("temp {}:00", "time (hours)", "temp"),
        ("t{}", "t", None),
        ("time_{}", "time", None),
        ("nm{}", "nm", None),
        ("A{}0", "A", None),
        ("Raman shift {}", "Raman shift", None),
        ("visit{}", "visit", None),
        ("Nov-{}", "Nov", None),
    ],
)
def test_the_text_of_a_lone_run(form, axis, channel):
    table = in_rows([form.format(t) for t in (10, 15, 20)])
    means = FunctionalGLHT().fit(table.iloc[:, 2:], table["group"]).means_
    for X in (from_wide(table)[0], means):
        assert (X.argument_names, X.coordinate_names) == ((axis,), (channel,))


def test_names_that_join_tables_replace_a_lone_name():
    table = in_rows(["angle_0", "angle_5"])
    assert from_wide({"hip": table, "knee": table}, id="id")[0].coordinate_names == ("hip", "knee")


def test_a_shared_word_is_not_the_axis():
    sides = pd.MultiIndex.from_product([["left hip", "right hip"], [0, 5]])
    X, _ = from_wide(pd.DataFrame(values_at(4), columns=sides))
    assert (X.argument_names, X.coordinate_names) == ((None,), ("left hip", "right hip"))
    X, _ = from_wide(in_rows([f"{side} {t}" for side, t in sides]))
    assert X.argument_names == (None,)


@pytest.mark.parametrize("year", [3, 19])
def test_months_of_any_short_year_name_the_axis_alike(year):
    X, _ = from_wide(in_rows([f"Nov-{year:02}", f"Dec-{year:02}", f"Jan-{year + 1:02}"]))
    assert X.argument_names == (f"time (days since 20{year:02}-11-01)",)


def test_the_layout_describes_what_is_returned():
    names = [f"s{i // 2}_{joint}" for i, joint in enumerate(["hip", "knee"] * 4)]
    _, design = from_wide(
        in_rows([0, 1, 2]).assign(id=names),
        split=r"(?P<subject>s\d)_(?P<joint>\w+)",
        id="subject",
        channel="joint",
        axis_name="frame",
    )
    assert design.attrs["layout"].splitlines() == [
        "Curves:    4, in rows",
        "Positions: 3 from 0 to 2, frame",
        "Channels:  'hip', 'knee'",
        "Design:    'group', 'subject'",
    ]


def test_fit_says_each_doubt_once():
    table = in_rows(["t-15", "t-10", "t-5"]).set_index("id").rename({"m7": "Mean"})
    groups = table.pop("group")
    with pytest.warns(UserWarning) as seen:
        FunctionalGLHT().fit(table, groups)
    said = [str(warning.message) for warning in seen]
    assert sum("minus sign" in message for message in said) == 1
    assert sum("'Mean'. Drop them from X" in message for message in said) == 1
