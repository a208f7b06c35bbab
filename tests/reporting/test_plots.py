import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose
from samples import draw
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht import plotting

VALUES, LABELS = draw((12, 13, 14), 24)
VALUES[LABELS == "c", 8:12, 0] += 25
PRICE = r"_$5 \nonsense^ $9"
X = FDataGrid(VALUES, np.arange(24), argument_names=[PRICE], coordinate_names=[PRICE, "knee"])
y = np.where(LABELS == "b", PRICE, LABELS)
BOOTSTRAP = glht.BootstrapGLHT(n_resamples=999, random_state=0)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_means_are_drawn_on_the_given_axes():
    test, (_, axes) = glht.FunctionalGLHT().fit(X, y), plt.subplots(1, 2)
    assert list(test.plot(ax=axes)) == list(axes)
    assert_allclose([line.get_ydata() for line in axes[1].lines], test.means_.data_matrix[:, :, 1])
    assert len(plt.get_fignums()) == 1


def test_one_axes_is_divided_among_the_panels():
    figure, ax = plt.subplots()
    panels = plotting.plot_means(glht.FunctionalGLHT().fit(X, y), ax=ax)
    assert [panel.figure for panel in panels] == [figure] * 2


def test_differences_show_the_band_the_null_value_and_the_interval():
    test = glht.BootstrapGLHT("c = a + 1", n_resamples=999, random_state=0).fit(X, y)
    ax, band = test.plot(channels=0), test.confidence_band()
    null, estimate = ax.lines
    assert_allclose(null.get_ydata(), 1)
    assert_allclose(estimate.get_ydata(), band.estimate.data_matrix[0, :, 0])
    outline = ax.collections[0].get_paths()[0].vertices
    assert outline[:, 1].max() == band.upper.data_matrix[0, :, 0].max()
    (span,) = ax.patches
    assert_allclose(ax.transData.inverted().transform(span.get_extents())[:, 0], [8, 11])


def test_the_pointwise_threshold_of_a_family_matches_its_intervals():
    post_hoc = glht.PostHocGLHT(test=BOOTSTRAP).fit(X, y)
    for ax in plotting.plot_pointwise(post_hoc):
        statistic, threshold = (np.asarray(line.get_ydata()) for line in ax.lines)
        table = post_hoc.significant_intervals_
        n_points = table.loc[table["hypothesis"] == ax.get_title(), "n_points"].sum()
        assert (statistic > threshold[0]).sum() == n_points


def test_the_matrix_puts_each_p_value_at_its_pair():
    post_hoc = glht.PostHocGLHT(correction="none").fit(VALUES[:, :, 1], LABELS)
    ax = post_hoc.plot()
    assert len(ax.texts) == 3
    for text in ax.texts:
        column, row = text.get_position()
        pair = f"{ax.get_xticklabels()[column].get_text()} - {ax.get_yticklabels()[row].get_text()}"
        assert text.get_text() == f"{post_hoc.p_value_[pair]:.3f}"


@pytest.mark.parametrize("kind", ["means", "differences", "pointwise", "clusters", "matrix"])
@pytest.mark.parametrize("surfaces", [False, True])
def test_dollar_signs_are_shown_as_typed(kind, surfaces):
    curves = FDataGrid(VALUES.reshape(-1, 6, 4, 2), [range(6), range(4)]) if surfaces else X
    figure = np.ravel(glht.PostHocGLHT(test=BOOTSTRAP).fit(curves, y).plot(kind))[0].figure
    figure.canvas.draw()  # mathtext would fail on this label
    texts = [text for text in figure.findobj(Text) if PRICE in text.get_text()]
    assert texts
    assert not any(text.get_parse_math() for text in texts if text.get_visible())


def test_power_curve():
    curve = glht.simulation.power_curve(glht.datasets.make_curves, 0.3, [12, 6], n_runs=20)
    ax = plotting.plot_power_curve({PRICE: curve})
    ax.figure.canvas.draw()
    assert_allclose(ax.lines[-1].get_xydata(), curve[["n_per_group", "power"]][::-1])


@pytest.mark.parametrize(
    ("plot", "message"),
    [
        (lambda test: test.plot("differences"), "BootstrapGLHT"),
        (lambda test: test.plot("pie"), "kind"),
        (lambda test: test.plot(channels="hip"), "Unknown label 'hip'"),
        (lambda test: test.plot(ax="left"), "matplotlib Axes"),
        (lambda test: test.plot(ax=[]), "ax has 0"),
        (lambda _: plotting.plot_power_curve({}), "no power to draw"),
        (lambda test: plotting.plot_means([test]), "last step"),
    ],
)
def test_bad_requests(plot, message):
    with pytest.raises((ValueError, TypeError), match=message):
        plot(glht.FunctionalGLHT().fit(X, y))


def heights(ax, number):
    return np.concatenate([path.vertices[:, 1] for path in ax.collections[number].get_paths()])


@pytest.mark.parametrize(("options", "divisor"), [({}, 1), ({"spread": "se"}, 12**0.5)])
def test_means_show_their_spread(options, divisor):
    test, group = glht.FunctionalGLHT().fit(VALUES, LABELS), VALUES[LABELS == "a", :, 1]
    top = group.mean(axis=0) + group.std(axis=0, ddof=1) / divisor
    assert heights(test.plot(channels=1, **options), 0).max() == pytest.approx(top.max())
    assert not test.plot(channels=1, spread=None).collections


def test_clusters_are_shaded_under_the_signed_statistic():
    test = glht.BootstrapGLHT("a - c", channel=0, n_resamples=199, random_state=0).fit(X, y)
    ax = plotting.plot_clusters(test, threshold=0.1)
    assert_allclose(ax.lines[0].get_ydata()[8:12], -np.sqrt(test.pointwise_statistic_[8:12]))
    assert len(ax.patches) == len(test.clusters(0.1))


def test_a_regression_shows_the_band_of_its_coefficients():
    test = glht.BootstrapGLHT(n_resamples=199, random_state=0)
    model = glht.RegressionGLHT("age", test=test).fit(VALUES[..., 0], {"age": np.arange(39)})
    upper = model.confidence_band().upper
    for ax, name, limit in zip(model.plot(), upper.sample_names, upper.data_matrix, strict=True):
        assert (ax.get_title(), heights(ax, 0).max()) == (name, limit.max())


def test_an_infinite_band_fills_the_panel():
    test = glht.BootstrapGLHT(null_value=0).fit(VALUES[:4, :, 0])
    with pytest.warns(UserWarning, match="infinite"):
        ax = test.plot()
    assert (heights(ax, 0).min(), heights(ax, 0).max()) == ax.get_ylim()


@pytest.mark.parametrize("kind", ["means", "differences", "pointwise", "clusters", "equivalence"])
@pytest.mark.parametrize("surfaces", [False, True])
def test_points_without_data_leave_the_rest_visible(kind, surfaces):
    values = VALUES.copy()
    values[LABELS == "a", 3] = np.nan
    curves = FDataGrid(values.reshape(-1, 6, 4, 2), [range(6), range(4)]) if surfaces else values
    test = glht.BootstrapGLHT(n_resamples=199, missing="available", calibration="resampling")
    test.set_params(random_state=0).fit(curves, LABELS)
    ax = np.ravel(test.equivalence(5).plot() if kind == "equivalence" else test.plot(kind))[0]
    limits = ax.collections[0].get_clim() if surfaces else ax.get_ylim()
    assert 1 < np.ptp(limits) < np.inf


CUT = np.r_[0:12, 50, 89:100].astype(float)


@pytest.mark.parametrize("kind", ["means", "differences", "equivalence", "normative", "diagnosis"])
def test_no_curve_band_or_shading_crosses_a_hole(kind):
    curves = FDataGrid(VALUES[:, :, 0] + 50 * (LABELS == "c")[:, np.newaxis], CUT)
    test = glht.BootstrapGLHT("a - c", n_resamples=199, random_state=0).fit(curves, LABELS)
    others = {
        "equivalence": lambda: test.equivalence(5).plot(),
        "normative": lambda: glht.NormativeBand().fit(curves[:25]).plot(curves[-1]),
        "diagnosis": lambda: glht.diagnose(curves, LABELS).plot(),
    }
    ax = others[kind]() if kind in others else test.plot(kind)
    outlines = [line.get_xydata() for line in ax.lines if line.get_linestyle() != "None"]
    outlines += [path.vertices for area in ax.collections for path in area.get_paths()]
    longest_steps = [np.nanmax(np.abs(np.diff(xy[:, 0] + 0 * xy[:, 1]))) for xy in outlines]
    assert max(longest_steps) == 1
    if kind == "differences":
        assert [shaded(ax, patch) for patch in ax.patches] == [[0, 11], [50, 50], [89, 99]]
        assert ax.patches[1].get_linewidth() > 1


def shaded(ax, patch):
    return ax.transData.inverted().transform(patch.get_extents())[:, 0].round(6).tolist()


def test_a_hole_in_a_surface_is_blank():
    surfaces = FDataGrid(VALUES, [CUT, [0, 1]])
    image = glht.FunctionalGLHT().fit(surfaces, LABELS).plot()[0].collections[0]
    edges = image.get_coordinates()[0, :, 0]
    blank = np.flatnonzero(image.get_array().mask.all(axis=0))
    assert [(edges[cell], edges[cell + 1]) for cell in blank] == [(11.5, 49.5), (50.5, 88.5)]


def test_touching_clusters_of_opposite_sign_are_shaded_apart():
    values = VALUES[:, :5, 0] + np.outer(LABELS == "c", [0, 50, 50, -50, -50])
    test = glht.BootstrapGLHT("c - a", n_resamples=199, random_state=0)
    ax = test.fit(FDataGrid(values, [0, 15, 30, 60, 120]), LABELS).plot("clusters", threshold=0.001)
    assert [shaded(ax, patch) for patch in ax.patches] == [[15, 30], [60, 120]]
    assert ax.patches[0].get_facecolor() != ax.patches[1].get_facecolor()


def test_adjusted_means_are_called_so():
    test = glht.BootstrapGLHT(n_resamples=99)
    assert test.fit(X, y).plot("means", channels=0).get_title() == ""
    test.fit(X, y, covariates={"age": np.arange(39) % 7})
    assert test.plot("means", channels=0).get_title() == "means adjusted for age"
