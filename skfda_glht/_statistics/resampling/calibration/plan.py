"""Choose the calibration of a fit, and give each subject its column of the weights."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares

from .skew_guard import Skew, any_matters, detect_skew
from .weights import Weights

CALIBRATIONS = ("auto", "signs", "resampling", "rotations")
# Broken ties move an adjusted p-value by up to hypotheses / patterns, which is 0.005 here.
_EXACT_PER_HYPOTHESIS = 200


class Prepared(NamedTuple):
    """A problem with its residuals, which are too large to hold for a whole family."""

    problem: Problem
    shares: Shares
    fit: NullFit


class Plan(NamedTuple):
    """The weights that all problems share, and what each problem needs beside them."""

    weights: Weights
    positions: list[Indices]  # of each problem's subjects in the sample
    columns: list[Indices]  # of the same subjects in the weights
    skews: list[Skew]


def prepare(problem: Problem) -> Prepared:
    """Return a problem with its residuals."""
    shares = problem.shares()
    return Prepared(problem, shares, problem.fit_null(shares))


def plan(
    problems: Iterable[Prepared], strata: Indices, calibration: str, n_resamples: int, seed: int
) -> Plan:
    """Plan the resamples, given the stratum of each subject of the sample.

    Subjects take their columns in order of distance from the null fit. Unlike the order of the
    rows, that depends on neither labels nor units, and so the result for a seed does not either.
    """
    distances, prints = np.zeros((2, len(strata)))
    positions, skews = [], []
    for problem, shares, fit in problems:
        whitened = problem.integrable(fit.flips.fixed(fit.flips.curves))
        flat = whitened.reshape(len(whitened), -1)
        distances[shares.subjects] += np.einsum("jx,jx->j", flat, flat)
        prints[shares.subjects] += _fingerprints(whitened)
        positions.append(shares.subjects)
        skews.append(detect_skew(problem, shares))
    if calibration == "auto":
        calibration = "resampling" if any_matters(skews) else "signs"

    involved = np.unique(np.concatenate(positions))
    order = involved[_order(distances[involved], prints[involved], strata[involved])]
    columns = np.zeros(len(strata), dtype=np.intp)
    columns[order] = np.arange(len(order))
    labels = None if calibration == "signs" else _by_appearance(strata[order])
    exact = _EXACT_PER_HYPOTHESIS * len(skews)
    weights = Weights(len(order), n_resamples, seed, calibration, labels, exact)
    return Plan(weights, positions, [columns[its] for its in positions], skews)


def _fingerprints(curves: Floats) -> Floats:
    """Return a number that tells apart most curves of equal size, from a few of their points."""
    squares = (curves[:, :, :: -(-curves.shape[2] // 32)] ** 2).sum(axis=(1, 3))
    return squares @ np.sqrt(2 + np.arange(squares.shape[1]))


def _order(distances: Floats, prints: Floats, strata: Indices) -> Indices:
    """Sort by distance. Discrete data have ties, which the stratum and the curve then break."""
    order = distances.argsort(kind="stable")
    ranks = _tied_ranks(distances, order)
    if ranks[order[-1]] == len(order) - 1:
        return order
    totals = np.bincount(strata, distances + prints).astype(float)[strata]
    keys: Sequence[Indices] = [_tied_ranks(key, key.argsort()) for key in (prints, totals)]
    return np.lexsort([*keys, ranks])


def _tied_ranks(values: Floats, order: Indices) -> Indices:
    ascending = values[order]
    rises = np.diff(ascending) > 1e-13 * ascending[1:] + 1e-24 * ascending[-1]
    ranks = np.zeros(len(order), dtype=np.intp)
    ranks[order[1:]] = rises.cumsum()
    return ranks


def _by_appearance(labels: Indices) -> Indices:
    _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
    return first.argsort().argsort()[codes]
