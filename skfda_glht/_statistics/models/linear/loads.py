"""How much each subject bears on a contrast of a linear model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.problem import Shares
from skfda_glht._statistics.models.strata import first_rows
from skfda_glht._tolerances import NO_LOAD, SUBJECT_RANK, TINY, VALUE_ROUNDING

from .contrast import ContrastFits, ModelContrast


@dataclass(frozen=True, eq=False)
class Loads:
    """A subject's load is the sum of its squared weights in the contrast's estimate.

    If all points have one fit, the arrays have one entry for them all. If the channels have
    different designs, a load is the average over them.
    """

    subjects: Indices  # those on whom B or E depends, for any signs
    squares: Floats  # (subjects, M or 1): their loads
    tested: Mask  # (M or 1,): the points at which the contrast can be tested
    sizes: Indices  # the number of those subjects in each stratum that has any
    noise: Floats  # (M, p): the variance that rounding alone could put in E(t)

    @property
    def leverages(self) -> Floats:
        """Each subject's part of the estimate's variance, for errors of equal spread."""
        totals = self.squares.sum(axis=1)
        return totals / totals.sum()

    def as_shares(self, curves: Floats, dimension: float) -> Shares:
        """Return the `Shares` that have these curves."""
        return Shares(
            curves=curves,
            sizes=self.sizes,
            mixing=np.sqrt(self.sizes * (self.sizes - 1.0))[np.newaxis],
            subjects=self.subjects,
            noise=self.noise,
            dimension=dimension,
            loads=self.squares,
        )


def find_loads(contrast: ModelContrast, subjects: Indices | None = None) -> Loads:
    """Return the loads of `subjects`: by default those involved, or all if none is."""
    model = contrast.model
    squares = _summed_squares(contrast, lambda batch: batch.load_weights)
    if subjects is None:
        is_involved = _involved(contrast, has_load=np.asarray((squares > NO_LOAD).any(axis=1)))
        subjects = np.flatnonzero(is_involved) if is_involved.any() else np.arange(len(squares))
    counts = np.bincount(model.strata[subjects])
    own_squares = squares[subjects]
    return Loads(
        subjects=subjects,
        squares=own_squares,
        tested=squares.sum(axis=0) > 0,
        sizes=counts[counts > 0],
        noise=model.noise * own_squares.sum(axis=0)[:, np.newaxis],
    )


def loads_and_df(contrast: ModelContrast, loads: Loads) -> tuple[Floats, Floats]:
    """Return the subjects' loads as the residuals spread them, and their degrees of freedom.

    A residual holds a little of the others' errors, so the weights in E are more even than the
    loads: their variance shrinks by the part of each subject that the fit leaves. A power does that
    without lifting the smallest weights far from zero.
    """
    in_shares = _summed_squares(contrast, lambda batch: batch.share_weights)[loads.subjects]
    df = loads.squares / np.where(loads.squares > NO_LOAD, in_shares, np.inf)

    def stratum_sums(values: Floats) -> Floats:
        sums = np.add.reduceat(values, first_rows(loads.sizes))
        return np.maximum(sums, TINY).repeat(loads.sizes, axis=0)

    evened = df * in_shares ** np.sqrt(stratum_sums(df**2) / stratum_sums(df))
    return evened / stratum_sums(evened) * stratum_sums(loads.squares), df


def _summed_squares(
    contrast: ModelContrast, weights_of: Callable[[ContrastFits], Floats]
) -> Floats:
    """Add up each subject's squared weights, as (subjects, M or 1)."""
    model = contrast.model
    n_points = model.values.shape[1] if model.differs_by_point else 1
    squares = np.zeros((len(model.strata), n_points))
    for batch in contrast.batches():
        by_pattern = model.subject_rows.sums((weights_of(batch) ** 2).sum(axis=2))
        points = np.zeros((1, 1), np.intp) if batch.fits.points is None else batch.fits.points
        squares[:, points] += by_pattern.T[:, :, np.newaxis] / model.designs_a_point
    return squares


def _involved(contrast: ModelContrast, has_load: Mask) -> Mask:
    """Add the subjects who have no weight in the estimate, but bear on its error."""
    model = contrast.model
    if has_load.all():
        return has_load
    is_involved = has_load.copy()
    for batch in contrast.batches():
        coefficients = contrast.moving_weights(batch).coefficients
        weights = model.subject_rows.sums((coefficients**2).sum(axis=2))
        is_involved |= (weights > VALUE_ROUNDING).any(axis=0)
    if model.subject_rows.one_each and not model.has_gaps:
        # One who happens to sit at a covariate's mean still tells of its stratum's spread.
        return np.isin(model.strata, model.strata[is_involved])
    return is_involved


def subject_ranks(contrast: ModelContrast) -> Indices:
    """Return the rank of each subject's weights in the estimate, if there were no gaps."""
    weights = contrast.complete.estimate_weights
    subject_rows = contrast.model.subject_rows
    if subject_rows.one_each or weights.shape[2] == 1:
        (loads,) = subject_rows.sums((weights**2).sum(axis=2))
        return (loads > NO_LOAD).astype(np.intp)
    ranks = np.empty(len(subject_rows.counts), dtype=np.intp)
    for subjects, rows in subject_rows.buckets:
        blocks = weights[0, rows]
        if rows.shape[1] > weights.shape[2]:  # either product has the rank, so take the smaller
            blocks = blocks.swapaxes(1, 2)
        eigenvalues = np.linalg.eigvalsh(blocks @ blocks.swapaxes(1, 2))
        ranks[subjects] = (eigenvalues > SUBJECT_RANK * eigenvalues[:, -1:] + NO_LOAD).sum(axis=1)
    return ranks
