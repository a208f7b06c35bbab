"""Choose the scheme of a fit, and give each subject its column of the weights."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares

from .schemes import RESAMPLING, SCHEMES, SIGNS, Scheme
from .skew_guard import Skew, detect_skew
from .subject_order import SubjectOrder
from .weights import Weights

CALIBRATIONS = ("auto", *SCHEMES)
# Broken ties move an adjusted p-value by up to hypotheses / patterns, which is 0.005 here.
_EXACT_PER_HYPOTHESIS = 200


class Prepared(NamedTuple):
    """A problem with its residuals, which are too large to hold for a whole family."""

    problem: Problem
    shares: Shares
    fit: NullFit

    def integrable_null_shares(self) -> Floats:
        """Return each subject's share of the null residuals, as `Problem.integrable` scales it."""
        flips = self.fit.flips
        return self.problem.integrable(flips.as_shares(flips.curves))


class Roster(NamedTuple):
    """The subjects of one model."""

    numbers: Indices  # in the sample
    strata: Indices


class Member(NamedTuple):
    """One problem's part of a plan."""

    positions: Indices  # of its subjects in its model
    columns: Indices  # of the same subjects in the weights
    skew: Skew
    weights: Weights  # the shared ones, made to fit if its model lacks some of their subjects


class Plan(NamedTuple):
    """The resamples of all the problems of a fit."""

    weights: Weights
    members: list[Member]
    skew_matters: bool  # in any of them
    scheme_was_asked: bool


def prepare(problem: Problem) -> Prepared:
    """Return a problem with its residuals."""
    shares = problem.shares()
    return Prepared(problem, shares, problem.fit_null(shares))


def plan_resamples(
    problems: Iterable[Prepared],
    strata: Indices,
    calibration: str,
    n_resamples: int,
    seed: int,
    rosters: Sequence[Roster] | None = None,
) -> Plan:
    """Plan the resamples, given the stratum of each subject of the sample.

    `rosters` has an entry for each problem, if their models do not all hold that whole sample.
    """
    subject_order = SubjectOrder(strata)
    positions = []
    numbers = []
    skews = []
    for place, prepared in enumerate(problems):
        subjects = prepared.shares.subjects
        positions.append(subjects)
        numbers.append(subjects if rosters is None else rosters[place].numbers[subjects])
        subject_order.add(numbers[-1], prepared.integrable_null_shares())
        skews.append(detect_skew(prepared.problem, prepared.shares))
    skew_matters = _matters_anywhere(skews)
    scheme = choose_scheme(calibration, skew_matters)

    order = subject_order.sort(np.unique(np.concatenate(numbers)))
    columns = np.zeros(len(strata), dtype=np.intp)
    columns[order] = np.arange(len(order))
    weights = Weights(
        n_subjects=len(order),
        n_resamples=n_resamples,
        seed=seed,
        calibration=scheme.name,
        strata=_numbered_by_appearance(strata[order]) if scheme.draws_by_stratum else None,
        exact_up_to=_EXACT_PER_HYPOTHESIS * len(skews),
    )
    members = []
    for place, skew in enumerate(skews):
        own_weights = weights
        if rosters is not None and scheme.draws_by_stratum:
            own_strata = np.full(len(strata), -1)
            own_strata[rosters[place].numbers] = rosters[place].strata
            own_weights = replace(weights, own_strata=_numbered_by_appearance(own_strata[order]))
        members.append(Member(positions[place], columns[numbers[place]], skew, own_weights))
    return Plan(weights, members, skew_matters, scheme_was_asked=calibration != "auto")


def choose_scheme(calibration: str, skew_matters: bool) -> Scheme:
    """Return the scheme that was asked for; "auto" takes signs unless skew would mislead them."""
    if calibration != "auto":
        return SCHEMES[calibration]
    return RESAMPLING if skew_matters else SIGNS


def _matters_anywhere(skews: Sequence[Skew]) -> bool:
    return any(skew.matters(n_hypotheses=len(skews)) for skew in skews)


def _numbered_by_appearance(labels: Indices) -> Indices:
    """Renumber labels from 0 in the order in which they first occur, so that no name matters."""
    _, first_places, codes = np.unique(labels, return_index=True, return_inverse=True)
    return first_places.argsort().argsort()[codes]
