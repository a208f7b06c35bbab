"""Choose the scheme of a fit, and give each subject its column of the weights."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.places import EVERYWHERE, Places
from skfda_glht._statistics.models.pointwise import second_moment
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares, integrated_squares
from skfda_glht._tolerances import CLEAR_OF_NOISE, TINY_VARIANCE

from .choice import Choice, choose, examine
from .skew_guard import Skew
from .subject_order import SubjectOrder
from .weights import Weights, numbered_by_appearance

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
    choice: Choice
    weights: Weights  # the shared ones of its scheme, made to fit if its model lacks some subjects


class Plan(NamedTuple):
    """The resamples of all the problems of a fit."""

    members: list[Member]
    scheme_was_asked: bool


def prepare(problem: Problem, places: Places = EVERYWHERE) -> Prepared:
    """Return a problem with its residuals; `places` says what its points stand for."""
    shares = problem.shares()
    prepared = Prepared(problem, shares, problem.fit_null(shares))
    return _with_even_channels(prepared, places) if places.by_channel else prepared


def _with_even_channels(prepared: Prepared, places: Places) -> Prepared:
    """Give each channel's null residuals the same weight in the integrals.

    Signs leave their size alone. A weight from E would favour, in the observed sample only, the
    channels whose means happen to be far out.
    """
    problem, shares, fit = prepared
    n_places = shares.curves.shape[2]
    _, channels = places.points_and_channels(np.arange(n_places))
    root_weights = problem.root_weights[:n_places]
    squares = second_moment(fit.flips.as_shares(fit.flips.curves)).ravel()
    totals = np.bincount(channels, squares * root_weights**2)
    rounding = np.bincount(channels, shares.noise.ravel() * root_weights**2)
    sizes = np.where(totals > CLEAR_OF_NOISE * rounding + TINY_VARIANCE, totals, np.inf)
    root_weights = root_weights / np.sqrt(sizes[channels])
    error = integrated_squares(shares.curves, root_weights)
    problem = replace(problem, root_weights=np.tile(root_weights, problem.copies))
    shares = replace(shares, channels_in_turn=places.per_point)
    return Prepared(problem.with_variation(problem.departure, error), shares, fit)


def plan_resamples(
    problems: Iterable[Prepared],
    strata: Indices,
    calibration: str,
    n_resamples: int,
    seed: int,
    rosters: Sequence[Roster] | None = None,
    *,
    joint: bool = True,
    one_sided: bool = False,
) -> Plan:
    """Plan the resamples, given the stratum of each subject of the sample.

    `rosters` has an entry for each problem, if their models do not all hold that whole sample.
    Problems that are adjusted for one another are `joint`, and share one scheme.
    """
    subject_order = SubjectOrder(strata)
    positions = []
    numbers = []
    found = []
    for place, prepared in enumerate(problems):
        subjects = prepared.shares.subjects
        positions.append(subjects)
        numbers.append(subjects if rosters is None else rosters[place].numbers[subjects])
        subject_order.add(numbers[-1], prepared.integrable_null_shares())
        found.append(examine(*prepared, strata if rosters is None else rosters[place].strata))
    choices = []
    for together in [found] if joint else [[evidence] for evidence in found]:
        choices += choose(calibration, together, len(found), strata.max() + 1, one_sided=one_sided)

    order = subject_order.sort(np.unique(np.concatenate(numbers)))
    columns = np.zeros(len(strata), dtype=np.intp)
    columns[order] = np.arange(len(order))
    weights_of_scheme = {
        scheme: Weights(
            n_subjects=len(order),
            n_resamples=n_resamples,
            seed=seed,
            calibration=scheme.name,
            strata=numbered_by_appearance(strata[order]) if scheme.draws_by_stratum else None,
            exact_up_to=_EXACT_PER_HYPOTHESIS * len(found),
            one_sided=one_sided,
        )
        for scheme in {choice.scheme for choice in choices}
    }
    members = []
    for place, (evidence, choice) in enumerate(zip(found, choices, strict=True)):
        weights = weights_of_scheme[choice.scheme]
        if rosters is not None and choice.scheme.draws_by_stratum:
            own_strata = np.full(len(strata), -1)
            own_strata[rosters[place].numbers] = rosters[place].strata
            weights = replace(weights, own_strata=numbered_by_appearance(own_strata[order]))
        own_columns = columns[numbers[place]]
        members.append(Member(positions[place], own_columns, evidence.skew, choice, weights))
    return Plan(members, scheme_was_asked=calibration != "auto")
