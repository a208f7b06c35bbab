"""What is said of transformed curves and of features, recomputed from the curves and the bands."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bumps import GROUPS, PERCENT, bootstrap, each_channel, two_groups
from matplotlib.text import Text
from skfda import FDataGrid
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import skfda_glht as glht
from prose.reading import shows
from skfda_glht.preprocessing import AmplitudeAndTiming, CurveFeatures, UnwrapAngles

DELAY = re.compile(
    r"the curves were (?P<word>later|earlier) by (?P<size>[\d.]+)"
    r"(?:% of (?P<whole>the cycle|their length)| units of (?P<axis>.+?), or (?P<share>[\d.]+)% of "
    r"its range,) for (?P<first>\w) than for (?P<second>\w) \(at (?:.+? = )?(?P<at>[\d.]+)"
    r"(?:, CI (?:at least (?P<least>[\d.]+)%?|(?P<lower>[-\d.]+)%? to (?P<upper>[\d.]+)%?))?\)"
)
SPLIT = AmplitudeAndTiming().fit_transform(two_groups())


def check_delay(report, X, band=None, scale=1):
    """Check the one delay in a report, whose numbers are `scale` times those on the grid."""
    (said,) = DELAY.finditer(report)
    point = np.abs(X.grid_points[0] - float(said["at"])).argmin()
    timing = X.data_matrix[:, point, -1]
    difference = timing[said["first"] == GROUPS].mean() - timing[said["second"] == GROUPS].mean()
    assert (said["word"] == "later") == (difference > 0)
    assert shows(said["size"], scale * abs(difference))
    if said["share"]:
        assert shows(said["share"], 100 * abs(difference) / np.ptp(X.grid_points[0]))
    if band is not None:
        limits = [limit.data_matrix[-1, point, -1] for limit in (band.lower, band.upper)]
        lower, upper = np.sort(scale * np.sign(difference) * np.array(limits))
        assert shows(said["lower"] or said["least"], lower)
        assert shows(said["upper"] or "inf", upper)
    return said


@pytest.mark.parametrize("delay", [6, -6])
@pytest.mark.parametrize(
    ("axis", "end", "cycle", "scale", "whole"),
    [
        ("gait cycle (%)", 100, None, 1, "the cycle"),
        ("gait cycle (%)", 60, None, 1, "the cycle"),
        ("time", 2, 4, 25, "the cycle"),
        ("time", 2, None, 1, None),
        ("PCR cycle", 100, None, 1, None),
        (None, 100, None, 1, None),
    ],
)
def test_a_delay_has_its_direction_units_and_limits(delay, axis, end, cycle, scale, whole):
    curves = two_groups(delay, PERCENT * end / 100, axis)
    X = AmplitudeAndTiming(cycle=cycle).fit_transform(curves)
    family = each_channel(X, region=(0.2 * end, 0.4 * end))
    said = check_delay(family.summary().report(), X, family.confidence_band(), scale)
    assert said["word"] == ("later" if delay > 0 else "earlier")
    assert said["whole"] == whole
    assert whole or said["axis"] == (axis or "t")


@pytest.mark.parametrize(
    "options",
    [
        {"channel": "timing"},
        {"by_channel": True},
        {"channel": "timing", "contrast": "a - b", "alternative": "greater"},
        {"channel": "timing", "contrast": "b - a", "alternative": "less"},
    ],
)
def test_single_tests_give_delays_too(options):
    test = bootstrap(region=(20, 40), **options).fit(SPLIT, GROUPS)
    said = check_delay(test.summary().report(), SPLIT, test.confidence_band())
    assert bool(said["least"]) == ("alternative" in options)


def test_the_f_tests_give_the_largest_delay_without_limits():
    family = glht.PostHocGLHT(per_variable=True).fit(SPLIT, GROUPS)
    report = family.summary().report()
    assert "On registered curves the F approximations reject somewhat too often" in report
    assert "registered" not in " ".join(clone(family).fit(SPLIT * 2, GROUPS).cautions_)
    timing = SPLIT.data_matrix[:, :, 1]
    largest = np.abs(timing[:8].mean(axis=0) - timing[8:].mean(axis=0)).max()
    assert shows(check_delay(report, SPLIT)["size"], largest)


def texts(X, y=GROUPS):
    summary = each_channel(X, y, region=None).summary()
    return f"{summary.report()} {summary.methods()}"


def test_selections_keep_what_is_known():
    assert "later by" in texts(SPLIT[2:], GROUPS[2:])
    assert "later by" in texts(SPLIT.coordinates[[1, 0]])
    assert "later by" in texts(SPLIT.coordinates[1])
    amplitude = texts(SPLIT.coordinates[0])
    assert "The curves were registered to a template of 16 curves" in amplitude
    assert "later" not in amplitude


def _changed_in_place():
    X = SPLIT.copy(data_matrix=SPLIT.data_matrix.copy())
    X.data_matrix[0] *= -1
    return X


@pytest.mark.parametrize(
    "change",
    [
        lambda: -SPLIT,
        lambda: SPLIT * 2,
        lambda: SPLIT.derivative(),
        lambda: SPLIT.copy(grid_points=PERCENT / 2, domain_range=(0, 50)),
        lambda: SPLIT.copy(data_matrix=SPLIT.data_matrix[:, :, ::-1]),
        lambda: FDataGrid(SPLIT.data_matrix, PERCENT, coordinate_names=SPLIT.coordinate_names),
        _changed_in_place,
    ],
)
def test_nothing_is_claimed_of_changed_curves(change):
    assert not re.search("later|earlier|registered", texts(change()))


def test_a_channel_that_is_added_is_not_said_to_be_registered():
    other = two_groups(seed=1).copy(coordinate_names=["hip"])
    text = texts(SPLIT.concatenate(other, as_coordinates=True))
    assert "The curves of knee and timing were registered" in text


def test_joined_features_do_not_inherit_the_first_window():
    whole = CurveFeatures("peak").fit_transform(two_groups())
    early = CurveFeatures("peak", (0, 50)).fit_transform(two_groups())
    assert np.array_equal(whole.data_matrix, early.data_matrix)
    text = texts(whole.concatenate(early, as_coordinates=True))
    assert re.search(r"The curves of knee peak \(0\) were [^.]+ the peak from 0 to 100\.", text)
    assert "no record of what was measured for knee peak (1)." in text
    assert "no record" not in texts(whole[2:], GROUPS[2:])


def test_a_value_beside_an_angle_lacks_no_record():
    values = np.random.default_rng(0).normal(size=(16, 1, 2))
    text = texts(UnwrapAngles(channels=0).fit_transform(values))
    assert "channel 0 were unwrapped" in text
    assert "record" not in text


def test_positions_from_another_window_are_not_taken_for_a_selection():
    values = np.zeros((16, 7))
    values[np.arange(16), np.tile([1, 2, 2, 1], 4)] = 1
    values[0, 5] = 2
    X = FDataGrid(values, np.arange(7))
    whole = CurveFeatures("peak_position").fit_transform(X)
    early = CurveFeatures("peak_position", (0, 3)).fit_transform(X)
    assert np.isin(early.data_matrix, whole.data_matrix).all()
    joined = whole.concatenate(early, as_coordinates=True)
    assert "from 0 to 6" in texts(joined.coordinates[0])
    assert "from 0 to 6" not in texts(joined.coordinates[1])


def test_the_methods_give_each_step_in_order_after_the_reader():
    values = two_groups().data_matrix[:, :, 0]
    recordings = [
        np.c_[50 * curve[: 41 - row % 2] % 360, curve[: 41 - row % 2]]
        for row, curve in enumerate(values)
    ]
    X = glht.from_curves(recordings, rescale=True, grid=41).copy(coordinate_names=["hip", "emg"])
    X.data_matrix[:, :, 0] = (50 * values - 20) % 360
    steps = make_pipeline(UnwrapAngles(channels="hip"), AmplitudeAndTiming(align_on="emg"))
    split = steps.fit_transform(X)
    report = each_channel(split, region=(20, 40)).summary().report()
    assert check_delay(report, split)["whole"] == "their length"
    features = CurveFeatures(["area", 30], (10, 60.5)).fit(split).transform(split)
    expected = [
        "The curves were rescaled to 0 to 100% of their own length",
        "The curves of hip area and hip value at 30 were unwrapped as angles of period 360:",
        "The curves were registered to a template of 16 curves",
        "a penalty of 0.01 and one warp a curve, fitted to emg.",
        "reduced to the area from 10 to 60.5 in %, and the value at 30 in %.",
    ]
    assert re.search(".*".join(map(re.escape, expected)), texts(features))
    assert "later by" not in texts(features)


FEATURES = CurveFeatures(window=(0, 50)).fit_transform(two_groups())
OF_A_GRID = re.compile(
    r"\bgrid|\bpoints?\b|\bt from|\bt = |\balong\b|(?<!confidence )interval|window|integrated"
    r"|somewhere|everywhere|stretch|\bstart\b|channel|\bband\b|shape|^t$",
    re.IGNORECASE | re.MULTILINE,
)
TESTS = [glht.FunctionalGLHT(), bootstrap(), bootstrap(by_channel=True), bootstrap(robust=True)]
ESTIMATORS = [
    *TESTS,
    bootstrap(contrast="a - b", alternative="greater", by_channel=True),
    bootstrap(adjacency=np.ones((3, 3))),
    *(glht.PostHocGLHT(test=test) for test in TESTS[:3]),
    *(glht.PostHocGLHT(test=test, per_variable=True) for test in TESTS[:2]),
    glht.FactorialGLHT(test=bootstrap()),
]


def words_in_figure():
    words = [text.get_text() for text in plt.gcf().findobj(Text)]
    assert not [panel for panel in plt.gcf().axes if len(panel.get_xticks())]
    plt.close("all")
    return words


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
@pytest.mark.filterwarnings("ignore:Confidence limits for Huber")
def test_features_are_not_spoken_of_as_a_grid(estimator):
    fitted = clone(estimator).fit(FEATURES, GROUPS)
    summary = fitted.summary()
    assert "with 3 features (knee area, knee peak, knee peak_position)" in summary.methods()
    said = [str(summary), summary.report(), summary.methods()]
    kinds = ["overview", "means"]
    if "Bootstrap" in repr(estimator):
        said.append(str(fitted.summary(windows=True)))
        kinds += ["pointwise", "windows"]
    if isinstance(estimator, glht.BootstrapGLHT):
        kinds.append("differences")
    for kind in kinds:
        fitted.plot(kind)
        said += words_in_figure()
    assert not OF_A_GRID.findall("\n".join(said))


def test_integral_and_maximum_of_features_are_what_the_methods_say():
    def fit(**options):
        test = bootstrap(contrast="a - b", **options).fit(FEATURES, GROUPS)
        return test.statistics_, test.summary().methods()

    first, second = FEATURES.data_matrix[:8, 0], FEATURES.data_matrix[8:, 0]
    difference = first.mean(axis=0) - second.mean(axis=0)
    error = (np.cov(first.T) + np.cov(second.T)) / 8
    signed = difference * np.abs(difference) / error.diagonal()

    found, text = fit()
    assert "maximum (the same ratio, as each feature is a single value)" in text
    ratio = difference @ np.linalg.solve(error, difference)
    assert [found["integral"], found["maximum"]] == pytest.approx([ratio, ratio])

    found, text = fit(by_channel=True)
    assert "maximum (the largest such ratio in any one feature)" in text
    assert found["maximum"] == pytest.approx(np.abs(signed).max())

    found, text = fit(by_channel=True, alternative="greater")
    assert "integral (the average over the features of the squared t statistic, counted" in text
    assert found["integral"] == pytest.approx(signed.clip(min=0).mean())

    found, text = fit(channel=2, alternative="less")
    assert "integral (the squared t statistic, counted as zero if" in text
    assert "maximum (the squared t statistic, counted as negative if" in text
    assert [found["integral"], found["maximum"]] == pytest.approx([0, -signed[2]])


def test_a_ratio_of_traces_is_laid_to_maximum_alone():
    X = FDataGrid(np.random.default_rng(0).normal(size=(16, 1, 9)), [0])
    text = bootstrap().fit(X, GROUPS).summary().methods()
    assert "maximum (the ratio of the traces of the two)" in text
    assert "the ratio in maximum was one of traces" in text


def test_equivalence_names_the_features_that_fail():
    equivalence = bootstrap().fit(FEATURES, GROUPS).equivalence(4)
    table = equivalence.to_frame()
    failed = table.loc[table["p_value"] > 0.05, "channel"].tolist()
    summary = equivalence.summary()
    assert failed == ["knee peak_position"]
    assert "weakest_at" in summary.to_frame()  # as in the release
    assert "weakest" not in str(summary)
    assert "for 1 of 3 features: knee peak_position" in str(summary)
    assert "weakest for a - b in knee peak_position, which was" in summary.report()
    equivalence.plot()
    said = [str(summary), summary.report(), summary.methods(), *words_in_figure()]
    assert not OF_A_GRID.findall("\n".join(said))


def _without(curves, feature):
    values = FEATURES.data_matrix.copy()
    values[curves, :, feature] = np.nan
    return FEATURES.copy(data_matrix=values)


_CONSTANT_PEAK = np.random.default_rng(0).normal(size=(16, 1, 3))
_CONSTANT_PEAK[:, 0, 1] = GROUPS == "a"


@pytest.mark.parametrize(
    ("X", "options", "baseline"),
    [
        (FEATURES, {"contrast": "a - b", "alternative": "less"}, None),
        (FEATURES, {"null_value": {"area": 0, "hip": 1}}, None),
        (FEATURES, {"region": np.array([[True, False, True]])}, None),
        (FEATURES, {"region": [True, False, True], "by_channel": True}, None),
        (FEATURES, {"region": [[False] * 3], "by_channel": True}, None),
        (FEATURES, {"region": (10, 30)}, None),
        (FEATURES, {"adjacency": np.ones((2, 2))}, None),
        (FEATURES, {"adjacency": {"hip": "knee area"}}, None),
        (FEATURES, {}, FEATURES.coordinates[:2]),
        (FEATURES, {}, FEATURES.data_matrix[:, :, :2]),
        (FEATURES, {}, _CONSTANT_PEAK),
        (_without(slice(None), 1), {"missing": "drop"}, None),
        (_without(slice(8), 1), {"missing": "drop", "channel": 1}, None),
        (_without(slice(7), 1), {"missing": "available"}, None),
    ],
)
def test_refusals_speak_of_features(X, options, baseline):
    with pytest.raises(ValueError, match=r"feature") as refusal:
        bootstrap(**options).fit(X, GROUPS, covariates=baseline)
    assert not re.search(r"\bchannels?\b(?!=)|grid", str(refusal.value))


def test_features_of_a_baseline_are_spoken_of_as_features():
    before = two_groups(0, seed=1)
    baseline = CurveFeatures(window=(0, 50)).fit_transform(before)
    family = glht.PostHocGLHT(per_variable=True, test=bootstrap())
    summary = family.fit(FEATURES, GROUPS, covariates={"baseline": baseline}).summary()
    said = "\n".join([str(summary), summary.report(), summary.methods()])
    assert "a slope for baseline (a value for each feature)" in said
    assert not OF_A_GRID.findall(said)
    for feature, estimate in enumerate(family.confidence_band().estimate.data_matrix.ravel()):
        design = np.c_[GROUPS == "a", np.ones(16), baseline.data_matrix[:, 0, feature]]
        expected = np.linalg.lstsq(design, FEATURES.data_matrix[:, 0, feature])[0][0]
        assert estimate == pytest.approx(expected)
    with pytest.raises(ValueError, match="holds curves of 41 grid points, but X holds features"):
        family.fit(FEATURES, GROUPS, covariates={"baseline": before})


@pytest.mark.parametrize("per_variable", [False, True])
def test_a_gap_is_said_to_leave_a_feature_missing(per_variable):
    curves = two_groups()
    curves.data_matrix[2, 5] = np.nan
    features = CurveFeatures(["area", 70], (0, 50)).fit_transform(curves)
    family = glht.PostHocGLHT(per_variable=per_variable, test=bootstrap(missing="available"))
    summary = family.fit(features, GROUPS).summary()
    assert re.search("f 16 curves, 1 with (a|this) feature missing was left out", summary.methods())
    assert not OF_A_GRID.findall("\n".join([str(summary), summary.report(), summary.methods()]))
