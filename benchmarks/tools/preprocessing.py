"""Error rates and power of the tests of amplitude and timing, and of a family of features.

A curve has two bumps, whose heights vary by 0.1 between subjects and whose timing varies by 2% of
the range, with white noise of 0.02.
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages, quick_bootstrap
from benchmarks.tables import percent_by_test, show

REGISTERED_RUNS = 300
FEATURE_RUNS = 1_000
PEAKS = np.array([0.3, 0.7])
WIDTH = 0.08


class Group(NamedTuple):
    """How the curves of one group are drawn."""

    size: int = 12
    delay: float = 0  # in the middle of the range
    taller: float = 0  # the first bump
    wider: float = 1  # the first bump, as a factor
    spread: float = 1  # between subjects, as a factor
    noise: float = 0.02


class Setting(NamedTuple):
    """Two groups, or two conditions of the same subjects."""

    first: Group
    second: Group = Group()
    is_paired: bool = False
    n_points: int = 41  # few, as registration is slow
    width: float = WIDTH


SETTINGS = {
    "no difference": Setting(Group()),
    "late": Setting(Group(delay=0.04)),
    "8 and 20": Setting(Group(8), Group(20)),
    "pairs": Setting(Group(), is_paired=True),
    "8 of twice the spread and 20": Setting(Group(8, spread=2), Group(20)),
    "8 of thrice the noise and 20": Setting(Group(8, noise=0.06), Group(20)),
    "taller": Setting(Group(taller=0.25)),
    "wider": Setting(Group(wider=1.3)),
    "taller, overlapping bumps": Setting(Group(taller=0.25), width=0.18),
    "late, no noise": Setting(Group(delay=0.04, noise=0), Group(noise=0)),
}
FEATURE_SETTINGS = ["no difference", "8 of twice the spread and 20", "pairs", "late", "taller"]


def draw(setting: Setting, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the curves, their groups and their subjects."""
    t = np.linspace(0, 1, setting.n_points)
    groups = setting.first, setting.second
    shared = rng.normal(size=(3, setting.first.size, 1))
    curves = []
    for group in groups:
        scores = rng.normal(size=(3, group.size, 1))
        if setting.is_paired:
            scores = (scores + shared) / np.sqrt(2)
        lateness, first_height, second_height = group.spread * scores
        clock = t - (group.delay + 0.02 * lateness) * np.sin(np.pi * t)
        first = np.exp(-(((clock - PEAKS[0]) / (setting.width * group.wider)) ** 2))
        second = np.exp(-(((clock - PEAKS[1]) / setting.width) ** 2))
        bumps = (1 + group.taller + 0.1 * first_height) * first
        bumps += (0.8 + 0.1 * second_height) * second
        curves.append(bumps + rng.normal(0, group.noise, bumps.shape))
    y = np.repeat([0, 1], [group.size for group in groups])
    subjects = np.arange(len(y))
    return np.vstack(curves), y, subjects % groups[0].size if setting.is_paired else subjects


def true_delays(delay: float) -> np.ndarray:
    """Return how much later the two peaks come under this delay."""
    return np.array(
        [
            brentq(lambda t, peak=peak: t - delay * np.sin(np.pi * t) - peak, 0, 1) - peak
            for peak in PEAKS
        ]
    )


def registered(cell: Cell) -> pd.DataFrame:
    """Count the rejections of amplitude and timing, and the limits that hold the peaks' delays."""
    setting = SETTINGS[cell["setting"]]
    rng = np.random.default_rng(seed_of(cell))
    delays = true_delays(setting.first.delay)
    runs = []
    for _ in range(REGISTERED_RUNS):
        X, y, subjects = draw(setting, rng)
        split = glht.preprocessing.AmplitudeAndTiming(progress=False).fit_transform(X)
        events = {}
        for name, test in {"F": glht.FunctionalGLHT(), "bootstrap": quick_bootstrap(rng)}.items():
            family = glht.PostHocGLHT(test=test, per_variable=True).fit(split, y, subjects=subjects)
            amplitude, timing = family.p_value_ <= ALPHA
            events[f"{name}: amplitude"] = amplitude
            events[f"{name}: timing"] = timing
            events[f"{name}: either"] = amplitude or timing
            events[f"{name}: joint"] = test.fit(split, y, subjects=subjects).p_value_ <= ALPHA
        band = family.confidence_band()
        lower, upper = (limit(PEAKS + delays / 2)[1, :, 0] for limit in (band.lower, band.upper))
        events["limits hold"] = bool(((lower <= delays) & (delays <= upper)).all())
        runs.append(events)
    return percentages(pd.DataFrame(runs))


def features(cell: Cell) -> pd.DataFrame:
    """Count the rejections of the first bump's area, peak and position, adjusted together."""
    rng = np.random.default_rng(seed_of(cell))
    transformer = glht.preprocessing.CurveFeatures(window=(0, 0.5))
    runs = []
    for _ in range(FEATURE_RUNS):
        X, y, subjects = draw(SETTINGS[cell["setting"]]._replace(n_points=101), rng)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* on an edge ")
            measured = transformer.fit_transform(X)
        family = glht.PostHocGLHT(test=quick_bootstrap(rng), per_variable=True)
        rejected = family.fit(measured, y, subjects=subjects).p_value_.to_numpy() <= ALPHA
        by_feature = dict(zip(measured.coordinate_names, rejected, strict=True))
        runs.append({**by_feature, "any": rejected.any()})
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print both tables."""
    rates = run_cells("preprocessing_timing", all_combinations(setting=SETTINGS), registered)
    show("Amplitude and timing, %", percent_by_test(rates, "setting"))
    cells = all_combinations(setting=FEATURE_SETTINGS)
    rates = run_cells("preprocessing_features", cells, features)
    show("Features rejected, %", percent_by_test(rates, "setting"))


if __name__ == "__main__":
    main()
