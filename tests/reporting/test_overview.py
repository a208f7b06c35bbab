import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from drawn import borders, borders_of, ends, hatched, image, limits, shaded, words
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht import plotting

T = np.arange(40.0)
y = np.repeat(["a", "b", "c"], 12)
AGE = np.arange(36) % 7
VALUES = np.random.default_rng(0).normal(size=(36, 40, 8))
VALUES[y == "c", 10:16, 1:3] += 3
VALUES[y == "c", 16:22, 1] -= 3
ONE, TWO, EIGHT = (FDataGrid(VALUES[:, :, part], T) for part in (1, slice(2), slice(8)))
CHAIN = np.eye(8, k=1) + np.eye(8, k=-1)


def bootstrap(*contrast, **options):
    return glht.BootstrapGLHT(*contrast, n_resamples=499, random_state=0, **options)


def difference(first, second):
    return VALUES[y == first].mean(axis=0) - VALUES[y == second].mean(axis=0)


def quoted(panel):
    return float(panel.get_title().split()[-1])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_each_term_has_its_rows_bands_intervals_and_p_value():
    gait = glht.datasets.make_gait(random_state=0)
    model = glht.FactorialGLHT(test=bootstrap()).fit(gait.data, gait.target, subjects=gait.subjects)
    means, *effects = model.plot("overview").reshape(4, 2)
    assert_allclose([line.get_ydata() for line in means[1].lines], model.means_.data_matrix[..., 1])
    table = model.significant_intervals_
    for (hip, knee), (term, test) in zip(effects, model.tests_.items(), strict=True):
        band = test.confidence_band()
        assert hip.get_title().startswith(f"{term}: p")
        assert quoted(hip) == pytest.approx(model.p_value_[term], abs=0.0005)
        assert shaded(hip) == shaded(knee) == ends(table[table["hypothesis"] == term])
        assert_allclose(
            [line.get_ydata() for line in knee.lines[1:]], band.estimate.data_matrix[..., 1]
        )
        for row, both in enumerate(
            zip(band.lower.data_matrix, band.upper.data_matrix, strict=True)
        ):
            assert_allclose(limits(knee, gait.data.grid_points[0], row), np.array(both)[..., 1])
            assert band.estimate.sample_names[row] in words(knee)
    assert "stretch is of both channels together" in words(means)
    assert "Nothing is adjusted for the number of terms" in words(means)


def test_a_chosen_comparison_stays_adjusted_for_the_whole_family():
    family = glht.PostHocGLHT(test=bootstrap()).fit(ONE, y)
    _, panel = plotting.plot_overview(family, rows="b - c", level=0.9)
    band = family.confidence_band(0.9, hypothesis="b - c")
    assert "adjusted p" in panel.get_title()
    assert quoted(panel) == pytest.approx(family.p_value_["b - c"], abs=0.0005)
    assert_allclose(limits(panel, T)[1], band.upper.data_matrix.ravel())
    assert shaded(panel) == ends(family.significant_intervals_.query("hypothesis == 'b - c'"))
    assert "over all 3 comparisons" in words(panel)
    assert "90% simultaneous band" in words(panel)


@pytest.mark.parametrize(
    ("options", "where", "kind"),
    [
        ({}, None, "interval"),
        ({"statistic": "windows"}, None, "window"),
        ({"adjacency": [[0]]}, None, "cluster"),
        ({"adjacency": [[0]], "statistic": "windows"}, None, "window"),
        ({"statistic": "windows"}, "intervals", "interval"),
        ({}, "windows", "window"),
        ({}, "clusters", "cluster"),
    ],
)
def test_the_legend_names_the_stretches_that_are_shaded(options, where, kind):
    test = bootstrap("c - a", **options).fit(ONE, y)
    tables = {
        "interval": test.significant_intervals_,
        "window": test.windows(),
        "cluster": test.clusters().query("p_value <= 0.05"),
    }
    _, panel = test.plot("overview", where=where)
    assert shaded(panel) == ends(tables[kind])
    assert [each for each in tables if f"significant {each}" in words(panel)] == [kind]


def test_a_rejection_without_an_interval_shows_its_clusters_as_the_summary_does():
    noise = np.random.default_rng(1).normal(size=(20, 40))
    values = (noise - noise.mean(axis=0)) / noise.std(axis=0) + 0.6
    test = bootstrap(null_value=0).fit(FDataGrid(values, T))
    assert test.significant_intervals_.empty
    assert "cluster" in test.summary().report()
    _, panel = test.plot("overview")
    assert shaded(panel) == [[0, 39]]
    assert "significant cluster" in words(panel)
    assert not shaded(test.plot("overview", where="intervals")[1])


@pytest.mark.parametrize("test", [glht.FunctionalGLHT, glht.baselines.FLH])
def test_a_test_that_cannot_locate_shows_no_band_or_stretch(test):
    fitted = test("c = a + 1").fit(ONE, y)
    _, panel = fitted.plot("overview")
    null, estimate = panel.lines
    assert_allclose(null.get_ydata(), 1)
    assert_allclose(estimate.get_ydata(), difference("c", "a")[:, 1])
    assert not panel.patches
    assert not panel.collections
    assert "does not say where" in words(panel)
    assert "significant" not in words(panel)
    with pytest.raises(ValueError, match="need the bootstrap"):
        fitted.plot("overview", where="windows")


def test_an_f_test_estimates_nothing_outside_its_region():
    means, panel = glht.FunctionalGLHT("c - a", region=(5, 20)).fit(ONE, y).plot("overview")
    assert_array_equal(np.isnan(panel.lines[1].get_ydata()), (T < 5) | (T > 20))
    assert hatched(means) == hatched(panel) == [[0, 4.5], [20.5, 39]]


def test_both_tests_draw_the_same_adjusted_effect():
    tests = glht.FunctionalGLHT("c - a"), bootstrap("c - a")
    figures = [test.fit(ONE, y, covariates={"age": AGE}).plot("overview") for test in tests]
    assert_allclose(*(panel.lines[1].get_ydata() for _, panel in figures))
    assert figures[0][0].get_title() == "means adjusted for age"


def test_a_regression_shows_each_tested_term():
    model = glht.RegressionGLHT("g + age", test=bootstrap()).fit(ONE, {"g": y, "age": AGE})
    _, group, age = model.plot("overview")
    drawn = [line.get_ydata() for line in [*group.lines[1:], *age.lines[1:]]]
    assert_allclose(drawn, model.coef_.data_matrix[1:, :, 0])
    assert_allclose(limits(age, T)[0], model.confidence_band(term="age").lower.data_matrix.ravel())


@pytest.mark.parametrize("test", [glht.FunctionalGLHT(), bootstrap()])
def test_each_variable_has_its_own_p_value(test):
    family = glht.PostHocGLHT(per_variable=True, test=test).fit(TWO, y)
    assert len(family.plot("overview")) == 8
    means, *panels = family.plot("overview", channels=1)
    assert means.get_ylabel() == "channel 1"
    for panel, pair in zip(panels, ["ab", "ac", "bc"], strict=True):
        name = panel.get_title().split("\n")[0]
        assert quoted(panel) == pytest.approx(family.p_value_[name], abs=0.001)
        assert_allclose(panel.lines[1].get_ydata(), difference(*pair)[:, 1])


def test_too_many_comparisons_are_cut_to_the_smallest_p_values():
    family = glht.PostHocGLHT(correction="none").fit(ONE, np.arange(36) // 5 % 7)
    _, *panels = family.plot("overview")
    names = {panel.get_title().split("\n")[0] for panel in panels}
    assert names == set(family.p_value_.nsmallest(15).index)
    assert "the 15 of 21 comparisons with the smallest p-values" in words(panels)
    assert len(family.plot("overview", rows=range(21))) == 22


def test_many_channels_give_an_image_with_the_significant_clusters():
    test = bootstrap("c - a", adjacency=CHAIN).fit(EIGHT, y)
    means, panel = test.plot("overview")
    labels = test.cluster_labels()
    significant = 1 + np.flatnonzero(test.clusters()["p_value"] <= 0.05)
    assert len(significant) == 2
    assert_allclose(image(panel), difference("c", "a"))
    assert_array_equal(borders(panel), borders_of(labels * np.isin(labels, significant)))
    assert "One cluster can have several outlines" in words(panel)
    assert means.get_title().startswith("means in channel 1, picked for")
    assert_allclose(means.lines[2].get_ydata(), VALUES[y == "c", :, 1].mean(axis=0))


def test_an_image_of_several_rows_has_the_largest():
    _, panel = bootstrap(by_channel=True).fit(EIGHT, y).plot("overview", channels=range(7, 0, -1))
    largest = np.abs([difference("a", "c"), difference("b", "c")]).max(axis=0)
    assert_allclose(image(panel), largest[:, :0:-1])
    assert [label.get_text() for label in panel.get_yticklabels()] == list("7654321")
    assert "largest |estimate| of 2 rows" in words(panel)


def test_channels_in_unlike_units_are_drawn_in_their_standard_deviations():
    values = VALUES * [1000, 1, 1, 1, 1, 1, 1, 1]
    _, panel = bootstrap("c - a", by_channel=True).fit(values, y).plot("overview")
    variances = np.mean([VALUES[y == group].var(axis=0, ddof=1) for group in "abc"], axis=(0, 1))
    assert_allclose(image(panel), difference("c", "a") / np.sqrt(variances))
    assert "in SDs of the channel" in words(panel)


def test_surfaces_give_images():
    test = bootstrap("c = a + 1").fit(FDataGrid(VALUES, [T, np.arange(8)]), y)
    *means, panel = test.plot("overview")
    assert_allclose([image(each) for each in means], test.means_.data_matrix[..., 0])
    assert_allclose(image(panel), difference("c", "a") - 1)
    assert_array_equal(borders(panel), borders_of(test.pointwise_p_values_ <= 0.05))
    assert "less the null value" in words(panel)


def test_rows_of_one_point_stand_side_by_side():
    test = bootstrap().fit(VALUES[:, 12:13, 1], y)
    _, panel = test.plot("overview")
    band = test.confidence_band()
    assert_allclose(
        [line.get_xydata()[0] for line in panel.lines[2:]],
        np.c_[[0, 1], band.estimate.data_matrix.ravel()],
    )
    assert shaded(panel) == [[-0.5, 1.5]]


def test_a_robust_test_with_gaps_speaks_of_no_mean():
    values = VALUES[:, :, 1].copy()
    values[y == "a", 3] = np.nan
    test = bootstrap("c - a", robust=True, missing="available").fit(FDataGrid(values, T), y)
    _, panel = test.plot("overview")
    assert_allclose(limits(panel, T)[0, 4:], test.confidence_band().lower.data_matrix[0, 4:, 0])
    assert np.isnan(limits(panel, T)[:, 3]).all()
    assert "Huber" in words(panel)
    assert "mean" not in words(panel)


@pytest.mark.parametrize("n_channels", [2, 8])
def test_labels_are_shown_as_typed(n_channels):
    price = r"_$5 \nonsense^ $9"
    names = [f"{price}{number}" for number in range(n_channels)]
    curves = FDataGrid(VALUES[..., :n_channels], T, argument_names=[price], coordinate_names=names)
    factors = pd.DataFrame({price: np.where(y == "c", price, "a")})
    figure = glht.FactorialGLHT(test=bootstrap()).fit(curves, factors).plot("overview")[0].figure
    figure.canvas.draw()  # mathtext would fail on this label
    texts = [text for text in figure.findobj(Text) if "$5" in text.get_text()]
    assert not any(text.get_parse_math() for text in texts if text.get_visible())


@pytest.mark.parametrize("curves", [ONE, EIGHT])
def test_the_callers_axes_are_used(curves):
    family = glht.PostHocGLHT(test=bootstrap()).fit(curves, y)
    figure, axes = plt.subplots(2, 2)
    assert list(family.plot("overview", ax=axes)) == list(axes.flat)
    figure, ax = plt.subplots()
    assert [panel.figure for panel in family.plot("overview", ax=ax)] == [figure] * 4
    assert len(plt.get_fignums()) == 2


def test_every_panel_of_a_flat_list_of_axes_names_its_hypothesis():
    _, axes = plt.subplots(4)
    glht.FunctionalGLHT("c - a").fit(TWO, y).plot("overview", ax=axes)
    assert axes[2].get_title() == axes[3].get_title() != ""


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["1-whole", "2"])
@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_stored_estimators_have_an_overview(name):
    stored = pickle.loads((Path(__file__).parents[1] / f"data/fitted-{name}.pickle").read_bytes())
    tests = [value for value, _ in stored.values() if hasattr(value, "_plot_overview")]
    assert tests
    for test in filter(lambda test: test.__sklearn_is_fitted__(), tests):
        assert all(panel.has_data() for panel in test.plot("overview"))
        plt.close("all")


def test_the_overview_of_a_normative_band_is_its_plot():
    band = glht.NormativeBand().fit(TWO)
    assert plotting.plot_overview(band, channels=1).get_ylabel() == "channel 1"
    with pytest.raises(ValueError, match="only channels and ax"):
        plotting.plot_overview(band, where="windows")


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ({}, {"where": "tfce"}, "where"),
        ({}, {"threshold": 0.01}, "threshold is for clusters"),
        ({}, {"level": 0.9}, "an image does not show"),
        ({}, {"rows": "d"}, "Unknown label 'd'"),
        ({"channel": 1}, {"channels": 0}, "Choose among 'channel 1'"),
    ],
)
def test_bad_requests(settings, options, message):
    with pytest.raises(ValueError, match=message):
        bootstrap(**settings).fit(EIGHT, y).plot("overview", **options)
