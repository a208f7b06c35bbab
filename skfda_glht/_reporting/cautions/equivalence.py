"""Cautions and notes on a test of equivalence."""

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.equivalence import PointwiseEquivalence
from skfda_glht._reporting.text.positions import list_points
from skfda_glht._statistics.locating.equivalence import needs_resamples
from skfda_glht._statistics.resampling.result import Bootstrap

from .caution import Caution, Claims, without_alternatives
from .hypothesis import hypothesis_cautions
from .sample import sample_cautions


def equivalence_notes(outcome: Outcome) -> list[str]:
    """Say what equivalence does not claim."""
    means = "mean curves" if outcome.grid.size > 1 else "means"
    notes = [f"This concerns the {means}; single subjects can differ by more."]
    if len(outcome.row_names) > 1:
        notes.append("The margin bounds the listed contrasts; other differences can be larger.")
    return notes


def equivalence_cautions(tests: PointwiseEquivalence, *, is_shown: bool) -> list[Caution]:
    """Return the cautions about the sample, the hypothesis and the one-sided tests."""
    outcome = tests.outcome
    cautions = [
        *without_alternatives(sample_cautions(outcome.layout, [outcome])),
        *hypothesis_cautions(outcome),
        *_unestimated_point_cautions(tests),
        *_one_sided_test_cautions(outcome),
    ]
    return Claims({"equivalence": is_shown}).select(cautions)


def _unestimated_point_cautions(tests: PointwiseEquivalence) -> list[Caution]:
    """Name the points at which some difference could not be estimated."""
    is_unknown = np.asarray((np.isnan(tests.difference) & tests.is_tested).any(axis=(0, 2)))
    if not is_unknown.any():
        return []
    if tests.outcome.grid.size == 1:
        fact = "Too few subjects have values in some feature, so equivalence cannot be shown."
        return [Caution(fact, "Leave that feature out.")]
    fact = (
        f"Too few subjects have values at {list_points(tests.outcome.grid, is_unknown)}, so "
        "equivalence cannot be shown there."
    )
    return [Caution(fact, "Leave those points out of the curves.")]


def _one_sided_test_cautions(outcome: Outcome) -> list[Caution]:
    """Say so if the resamples are too few, or if t tests alone are used on skewed errors."""
    result: Bootstrap = outcome.result
    alpha = outcome.alpha
    if needs_resamples(result.source):
        if result.weights.count * alpha < 1:
            fact = f"So few resamples cannot give a p-value of {alpha:g}."
            return [Caution(fact, "Raise n_resamples.")]
        return []
    if result.skew is not None and (result.skew_matters or result.skew.is_hinted()):
        fact = "The errors look skewed, and one-sided t tests can then show equivalence too often."
        return [Caution(fact, "Use calibration='resampling'.", doubts_rejection=True)]
    return []
