"""What is said of windows, sensors, regions and directions is recomputed from the raw curves."""

import pickle
import re
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skfda import FDataGrid

from prose.reading import PARTS, listed, shows, shows_p
from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, PostHocGLHT

CHANNELS = ["Ca", "Cb", "Cc"]
GROUPS = np.repeat(["Da", "Db"], [13, 16])
N_POINTS = 24
NUMBER = f"({PARTS['N']})"
STRETCH = re.compile(
    r"(?:(?:In the (window|cluster) (?:from|at))|From|At) (\d+)(?: (round )?to (\d+))?"
    rf"(?: over ([^()]+))? \((?:mass = [^,]+, )?({PARTS['P']})\), (.+?)\.(?= |$)"
)
SIZE = re.compile(
    rf"(in part of it )?(C[abc]) was (higher|lower) for Da than for Db \(difference {NUMBER}"
    rf"(?: at (\d+))?, CI (?:{NUMBER} to {NUMBER}|at least {NUMBER}|at most {NUMBER})\)"
)


@dataclass
class Case:
    values: np.ndarray
    options: dict
    tested: np.ndarray  # the points

    def fit(self):
        X = FDataGrid(
            self.values, range(N_POINTS), coordinate_names=CHANNELS[: self.values.shape[2]]
        )
        return BootstrapGLHT(n_resamples=199, random_state=0, **self.options).fit(X, GROUPS)


def draw_case(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    values = rng.normal(size=(len(GROUPS), N_POINTS, pick(1, 3, 3)))
    for _ in range(3):
        points = (rng.integers(N_POINTS) + np.arange(rng.integers(1, 10))) % N_POINTS
        values[:13, points, : rng.integers(1, 4)] += pick(-2, -0.8, 0.8, 2)
    options = {"statistic": pick("adaptive", "windows"), "periodic": pick(False, True)}
    options["calibration"] = pick("signs", "signs", "resampling")
    if values.shape[2] > 1:
        options |= pick({}, {"by_channel": True}, {"adjacency": {"Cb": ["Ca", "Cc"]}})
    if values.shape[2] == 1 or {"by_channel", "adjacency"} & set(options):
        options["alternative"] = pick("two-sided", "greater", "less")
    tested = np.ones(N_POINTS, dtype=bool)
    if pick(False, True):
        options["region"] = [(0, 8), (12, 23)]
        tested[9:12] = False
    return Case(values * [1, 100, 0.01][: values.shape[2]], options, tested)


def check_stretch(case, test, tables, match):
    kind, start, wraps, end, over, p_text, clauses = match.groups()
    start, end = int(start), int(end or start)
    assert bool(wraps) == (start > end)
    points = np.arange(start, end + 1 + N_POINTS * (start > end)) % N_POINTS
    assert case.tested[points].all()
    rows = tables[kind].query("start == @start and end == @end and p_value <= 0.05")
    assert any(shows_p(p_text, p) for p in rows["p_value"])
    if over:
        assert tuple(listed(over)) in rows["channels"].tolist()

    difference = case.values[:13].mean(axis=0) - case.values[13:].mean(axis=0)
    band = test.confidence_band()
    sizes = SIZE.findall(clauses)
    assert sizes
    for in_part, name, way, size, at, lower, upper, at_least, at_most in sizes:
        point, channel = int(at or start), CHANNELS.index(name)
        sign = 1 if way == "higher" else -1
        assert point in points
        assert shows(size, difference[point, channel])
        assert sign * difference[point, channel] > 0
        assert shows(lower or at_least or "-inf", band.lower.data_matrix[0, point, channel])
        assert shows(upper or at_most or "inf", band.upper.data_matrix[0, point, channel])
        assert test.alternative in ("two-sided", "greater" if sign > 0 else "less")
        if not over:
            assert bool(in_part) != (sign * difference[points, channel] > 0).all()
        if "channel" in rows and not over:
            assert name in rows["channel"].tolist()
        if kind == "window" and difference.shape[1] == 1 and len(points) > 1:
            is_joined = (test.pointwise_p_values_[points] <= 0.05).all()
            assert is_joined or sign * difference[points].mean() > 0


@settings(max_examples=60)
@given(st.integers(0, 2**32))
@pytest.mark.filterwarnings("ignore:The 95% band is infinite")
def test_every_stretch_and_every_setting_is_stated_truly(seed):
    case = draw_case(seed)
    test = case.fit()
    summary = test.summary()
    report = summary.report()
    tables = {
        None: test.significant_intervals_,
        "window": test.windows(),
        "cluster": test.clusters(),
    }
    stretches = list(STRETCH.finditer(report))
    for match in stretches:
        check_stretch(case, test, tables, match)

    kind = "window" if test.statistic == "windows" else None
    n_rows = len(tables[kind])
    assert sum(match[1] == kind for match in stretches) == (n_rows if n_rows <= 6 else 5)
    assert not n_rows or f", {n_rows} {kind or 'interval'}" in report
    assert test.adjacency is None or kind or "cluster-mass test found" in report

    by_channel = test.by_channel or test.adjacency is not None
    for text in (report, summary.methods(), " ".join(str(summary).split())):
        assert ("21 of the 24 grid points (t = 0 to 8, 12 to 23)" in text) == (
            not case.tested.all()
        )
        assert ("last point" in text) == test.periodic
        assert ("tested apart at each point" in text) == by_channel
        assert ("2 pairs of neighbouring channels" in text) == (test.adjacency is not None)
        assert ("Da > Db somewhere" in text) == (test.alternative == "greater")
        assert ("Da < Db somewhere" in text) == (test.alternative == "less")


def test_a_family_states_each_direction_and_its_region():
    X = np.random.default_rng(0).normal(size=(24, 10))
    factors = {"diet": np.repeat(["new", "old"], 12), "sex": np.tile(["f", "m"], 12)}
    test = BootstrapGLHT(n_resamples=199, random_state=0, alternative="less", region=(0, 0.5))
    report = FactorialGLHT("diet + sex", test=test).fit(X, factors).summary().report()
    assert "For diet: The test was one-sided, with the alternative new < old somewhere." in report
    assert "For sex: The test was one-sided, with the alternative f < m somewhere." in report
    summary = PostHocGLHT(test=test).fit(X, np.arange(24) % 3).summary()
    for text in (summary.report(), summary.methods(), str(summary)):
        assert " ".join(text.split()).count("that a comparison is below 0 somewhere") == 1
        assert "5 of the 10 grid points" in text
    summary = FactorialGLHT(test=FunctionalGLHT(region=(0, 0.5))).fit(X, factors).summary()
    assert "at all points of the region" in summary.methods()


def test_windows_can_be_asked_for_or_left_out():
    case = draw_case(0)
    case.values[:13, 2:6] += 5 * case.values.std(axis=(0, 1))
    case.options = {"statistic": "windows"}
    assert "window" not in str(case.fit().summary(windows=False)).partition("adaptive")[2]
    case.options = {}
    summary = case.fit().summary(windows=True)
    assert "Significant windows" in str(summary)
    assert "averaged over windows" in summary.methods()
    with pytest.raises(ValueError, match="windows must be True, False or 'auto'"):
        case.fit().summary(windows=0.05)


def test_sensors_with_one_value_each_have_their_clusters_reported():
    X = np.random.default_rng(0).normal(size=(len(GROUPS), 1, 12))
    X[:13, :, :8] += 4
    test = BootstrapGLHT(n_resamples=199, random_state=0, adjacency=np.eye(12, k=1)).fit(X, GROUPS)
    summary = test.summary()
    report = summary.report()
    (cluster,) = test.clusters().query("p_value <= 0.05").itertuples()
    assert "After adjustment over all features, 8 features were significant." in report
    assert "The 3 weaker features had Da > Db in channel" in report
    assert f"In the cluster over {cluster.n_points} features (mass = " in report
    assert "family-wise error rate over all features." in summary.methods()
    assert "Clusters were formed from neighbouring features with" in summary.methods()


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_a_one_sided_test_says_that_its_effect_size_is_not(alternative):
    X = np.random.default_rng(0).normal(size=(len(GROUPS), 10))
    X[:13] -= 3
    test = BootstrapGLHT(n_resamples=199, random_state=0, alternative=alternative).fit(X, GROUPS)
    assert test.effect_size_ > 0.5
    for summary in (test.summary(), PostHocGLHT(test=test).fit(X, GROUPS).summary()):
        for text in (summary.report(), summary.methods()):
            assert ("differences in both directions" in text) == (alternative == "greater")


def broad_and_weak(**options):
    """Fit an effect that no point shows: at each one, the groups' means differ by just 0.5."""
    X = np.random.default_rng(0).normal(size=(len(GROUPS), 64))
    X[:13] += 0.5 - X[:13].mean(axis=0)
    X[13:] -= X[13:].mean(axis=0)
    return BootstrapGLHT(n_resamples=199, random_state=0, **options).fit(X, GROUPS)


def test_a_rejection_without_an_interval_is_explained_by_the_test_that_was_run():
    report = broad_and_weak(region=(0, 0.8), alternative="greater").summary().report()
    assert "over the whole region, so a broad, weak difference can be significant" in report
    summary = broad_and_weak(statistic="windows").summary(windows=False)
    assert "A window's average can be significant though no single point" in summary.report()
    assert "The curves were averaged over windows of 1, 2, 4" in summary.methods()


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("has_gap", [False, True])
def test_the_methods_say_what_was_averaged_over_windows(robust, has_gap):
    X = np.random.default_rng(0).normal(size=(len(GROUPS), 10))
    X[0, 3] = np.nan if has_gap else 0
    test = BootstrapGLHT(n_resamples=99, random_state=0, missing="available", robust=robust)
    methods = test.fit(X, GROUPS).summary(windows=True).methods()
    assert ("The clipped residuals were averaged" in methods) == robust
    assert ("averaged over the points that it had" in methods) == has_gap


@pytest.mark.parametrize("statistic", ["adaptive", "integral"])
def test_channels_that_are_apart_are_not_called_joint(statistic):
    X = np.random.default_rng(0).normal(size=(len(GROUPS), 10, 3))
    test = BootstrapGLHT(n_resamples=99, random_state=0, by_channel=True, statistic=statistic)
    methods = test.fit(X, GROUPS).summary().methods()
    assert "jointly" not in methods
    assert ("whitening ran across the channels" in methods) == (statistic == "adaptive")


def test_one_value_a_channel_has_no_note_on_windows():
    X = np.random.default_rng(0).normal(size=(len(GROUPS), 1, 3))
    X[:13] += 4
    test = BootstrapGLHT(n_resamples=99, random_state=0, by_channel=True, statistic="windows")
    report = test.fit(X, GROUPS).summary().report()
    assert "3 features were significant" in report
    assert "significant window" not in report


@pytest.mark.parametrize(
    "options", [{}, {"region": (2, 8)}, {"robust": True}, {"missing": "available"}], ids=str
)
def test_a_channel_that_its_covariate_leaves_untested_is_named(options):
    values, before = np.random.default_rng(0).normal(size=(2, 24, 10, 2))
    group = np.repeat(["a", "b"], 12)
    if "missing" in options:
        values[0, 3] = np.nan
    X = FDataGrid(values, np.arange(10), coordinate_names=["knee", "hip"])
    test = BootstrapGLHT(n_resamples=99, random_state=0, **options)
    assert "cannot be" not in test.fit(X, group, covariates=before).summary().report()

    before[:, 3, 1] = group == "a"
    test = pickle.loads(pickle.dumps(test.fit(X, group, covariates=before)))
    upper = test.confidence_band().upper.data_matrix[0, 2:9]
    assert (np.argwhere(np.isinf(upper)) + np.array([2, 0])).tolist() == [[3, 1]]
    said = "cannot be tested at 1 grid point (3) in hip, where a covariate is constant, or is"
    assert said in test.summary().report()
    assert "Only the other channels count there" in test.summary().report()
    alone = BootstrapGLHT(channel="knee", n_resamples=99, random_state=0, **options)
    alone.fit(X, group, covariates=before)
    if "robust" not in options:  # which clips the channels together
        assert test.pointwise_statistic_[3] == pytest.approx(alone.pointwise_statistic_[3])
