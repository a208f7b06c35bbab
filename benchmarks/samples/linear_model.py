"""Samples for the linear model. In each the tested term is null, and the others are active."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import skfda_glht as glht

from .factorial import TERMS, mean_curves, waves
from .noise import N_POINTS, group_labels, noise, noise_of_groups, per_curve

_BLINK_LENGTH = 8
_EARLIEST_DROPOUT = 10
_VALUE_THAT_ENDS_A_CURVE = 1.5


class Regressors(NamedTuple):
    """The columns with which a permutation test takes the same hypothesis."""

    tested: np.ndarray
    confounds: np.ndarray


@dataclass(frozen=True)
class Draw:
    """The arguments of a fit, and the regressors if a permutation test can take the sample."""

    X: np.ndarray
    y: Any
    fit_options: dict[str, Any] = field(default_factory=dict)
    regressors: Regressors | None = None


@dataclass(frozen=True)
class Design:
    """Draws a sample with so many channels, and makes the estimator from a bootstrap."""

    draw: Callable[[int, np.random.Generator], Draw]
    estimator: Callable[..., Any] = lambda test: test


def groups(
    n_channels: int,
    rng: np.random.Generator,
    *,
    sizes: tuple[int, ...],
    spreads: tuple[float, ...],
    n_covariates: int = 0,
    kind: str = "normal",
) -> Draw:
    """Draw groups whose first covariate differs by one standard deviation from each to the next."""
    y = group_labels(sizes)
    covariates = rng.normal(size=(len(y), n_covariates))
    covariates[:, :1] += y[:, np.newaxis]
    X = np.concatenate(noise_of_groups(kind, sizes, n_channels, rng))
    X = X * per_curve(np.array(spreads)[y]) + waves(covariates.sum(axis=1))
    indicators = np.eye(len(sizes))[y]
    confounds = np.hstack([indicators[:, 1:-1], covariates])
    fit_options = {"covariates": covariates} if n_covariates else {}
    return Draw(X, y, fit_options, Regressors(indicators[:, :1], confounds))


def slope(n_channels: int, rng: np.random.Generator, *, lognormal: bool = False) -> Draw:
    """Draw 30 subjects whose spread grows with x, and whose curves change with z alone."""
    n_subjects = 30
    if lognormal:
        x = rng.lognormal(size=n_subjects)
        spread = 0.5 + x
    else:
        x = rng.uniform(0, 3, n_subjects)
        spread = 0.2 + x**2
    z = rng.normal(size=n_subjects)
    X = noise("normal", n_subjects, n_channels, rng) * per_curve(spread) + waves(z)
    regressors = Regressors(x[:, np.newaxis], z[:, np.newaxis])
    return Draw(X, pd.DataFrame({"x": x, "z": z}), regressors=regressors)


def slopes_by_group(n_channels: int, rng: np.random.Generator) -> Draw:
    """Draw 15 and 20 subjects with a common slope in x, along which the spread grows."""
    group = group_labels((15, 20))
    x = rng.uniform(0, 3, len(group))
    spread = (0.2 + x**2) * (2 - group)
    X = noise("normal", len(group), n_channels, rng) * per_curve(spread) + waves(x + group)
    return Draw(X, pd.DataFrame({"x": x, "group": group}))


def trials(n_channels: int, rng: np.random.Generator) -> Draw:
    """Draw 10 subjects with 12 trials. Each has a level and a slope in x, which averages zero."""
    n_subjects = 10
    subjects = np.arange(n_subjects).repeat(12)
    x, z = rng.normal(size=(2, len(subjects)))
    levels = noise("normal", n_subjects, n_channels, rng)[subjects]
    slopes = noise("normal", n_subjects, n_channels, rng)[subjects]
    errors = noise("normal", len(subjects), n_channels, rng)
    X = levels + slopes * per_curve(x) + errors + waves(z)
    regressors = Regressors(x[:, np.newaxis], z[:, np.newaxis])
    return Draw(X, pd.DataFrame({"x": x, "z": z}), {"subjects": subjects}, regressors)


def visits(
    n_channels: int, rng: np.random.Generator, *, heights: dict[str, float], n_visits: int
) -> Draw:
    """Draw 9 noisy and 14 subjects; a quarter of each group misses each visit but the first.

    `heights` has the size of each active term, in multiples of the wave.
    """
    n_noisy = 9
    n_quiet = 14
    n_subjects = n_noisy + n_quiet
    subjects, visit = np.divmod(np.arange(n_subjects * n_visits), n_visits)
    group = (subjects >= n_noisy).astype(int)
    X = 2 * noise("normal", n_subjects, n_channels, rng)[subjects]
    X += noise("normal", len(X), n_channels, rng) * per_curve(1 + visit / 4)
    X *= per_curve(2 - group)
    for term, height in heights.items():
        X += height * mean_curves(2 * group - 1, 2 * visit / (n_visits - 1) - 1, [term])

    attended = np.ones((n_subjects, n_visits), dtype=bool)
    for later_visit in range(1, n_visits):
        attended[rng.choice(n_noisy, 2, replace=False), later_visit] = False
        attended[n_noisy + rng.choice(n_quiet, 4, replace=False), later_visit] = False
    kept = attended.ravel()
    y = pd.DataFrame({"a": group[kept], "b": visit[kept]})
    return Draw(X[kept], y, {"subjects": subjects[kept]})


def groups_with_gaps(
    n_channels: int, rng: np.random.Generator, *, gaps: str, **group_options: Any
) -> Draw:
    """Draw `groups`, and cut gaps into their curves.

    blinks: a short gap in half of the curves. dropouts: a third of them end early. high: a curve
    of the first group ends after its first high value.
    """
    sample = groups(n_channels, rng, **group_options)
    X = sample.X
    points = np.arange(N_POINTS)
    if gaps == "blinks":
        blinks = rng.random(len(X)) < 0.5
        starts = np.where(blinks, rng.integers(N_POINTS, size=len(X)), N_POINTS)[:, np.newaxis]
        X[(starts <= points) & (points < starts + _BLINK_LENGTH)] = np.nan
    elif gaps == "dropouts":
        drops_out = rng.random(len(X)) < 1 / 3
        ends = np.where(drops_out, rng.integers(_EARLIEST_DROPOUT, N_POINTS, size=len(X)), N_POINTS)
        X[points >= ends[:, np.newaxis]] = np.nan
    else:
        is_high = (X[:, :, 0] > _VALUE_THAT_ENDS_A_CURVE) & (sample.y == 0)[:, np.newaxis]
        has_been_high = np.logical_or.accumulate(is_high, axis=1)
        X[:, 1:][has_been_high[:, :-1]] = np.nan
    return replace(sample, regressors=None)


def _missing_visits(null_term: str) -> Design:
    heights = {term: 1.0 for term in TERMS if term != null_term}
    draw = partial(visits, heights=heights, n_visits=3)
    return Design(draw, partial(glht.FactorialGLHT, null_term))


_TEST_OF_SLOPE = partial(glht.RegressionGLHT, "x + z", terms="x")
DESIGNS = {
    "6 noisy and 20, a covariate": Design(
        partial(groups, sizes=(6, 20), spreads=(3, 1), n_covariates=1)
    ),
    "8 12 20, three covariates, heavy tails": Design(
        partial(groups, sizes=(8, 12, 20), spreads=(2, 1.5, 1), n_covariates=3, kind="heavy")
    ),
    "8 and 8, three covariates": Design(
        partial(groups, sizes=(8, 8), spreads=(1, 1), n_covariates=3)
    ),
    "slope, growing spread": Design(slope, _TEST_OF_SLOPE),
    "equal slopes, growing spread": Design(
        slopes_by_group, partial(glht.RegressionGLHT, "group * x", terms="group:x")
    ),
    "slope over trials": Design(trials, _TEST_OF_SLOPE),
    "missing visits: group": _missing_visits("a"),
    "missing visits: visit": _missing_visits("b"),
    "missing visits: interaction": _missing_visits("a:b"),
    "blinks, 10 noisy and 20": Design(
        partial(groups_with_gaps, gaps="blinks", sizes=(10, 20), spreads=(3, 1))
    ),
    "dropouts, 12 noisy and 20, a covariate": Design(
        partial(groups_with_gaps, gaps="dropouts", sizes=(12, 20), spreads=(2, 1), n_covariates=1)
    ),
}
# Here the level is not expected to hold, and the summary should say so.
HARD_DESIGNS = {
    "slope, lognormal predictor": Design(partial(slope, lognormal=True), _TEST_OF_SLOPE),
    "high values end a curve": Design(
        partial(groups_with_gaps, gaps="high", sizes=(25, 25), spreads=(1, 1))
    ),
}
