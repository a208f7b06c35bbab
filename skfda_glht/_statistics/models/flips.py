"""Residual curves, arranged so that B and E can be recomputed for any weights on the subjects.

Curves here have the axes (row, copy, point, channel).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from skfda_glht._arrays import Floats, Indices

from .along_grid import PrincipalAxes, principal_scores, sphering
from .kernel_layout import SumTerms, curves_in_spans
from .pointwise import mix
from .strata import slices

_SPARE_CHANNELS = 2  # beyond the number of sums, past which whitening beforehand pays


@dataclass(frozen=True, eq=False)
class Flips(ABC):
    """Residuals, and the linear maps from them to B and E.

    The methods take `curves` that stand for the residuals: the same after some whitening.
    """

    curves: Floats

    @property
    def differs_by_point(self) -> bool:
        """Whether the maps differ from point to point, so that points must not be mixed."""
        return False

    @abstractmethod
    def as_shares(self, curves: Floats) -> Floats:
        """Return one curve a subject, whose second moment is the part of E that signs keep."""

    @abstractmethod
    def terms(self, curves: Floats) -> SumTerms:
        """Return the terms of the sums that signs do move."""

    @abstractmethod
    def observe(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the curves whose outer squares make B, and those for E, with no sign flipped."""

    @abstractmethod
    def principal_axes(self, curves: Floats, scales: Floats) -> PrincipalAxes:
        """Sphere the channels, and rotate the grid to the eigenvectors of K.

        Each subject enters K divided by its entry of `scales`. The curves may be overwritten.
        """

    def pieces(self) -> list[slice]:
        """Cut the grid into runs whose `terms` can be held; no runs if those of all of it can."""
        return []

    def on_piece(self, points: slice) -> "Flips":
        """Return the flips of a run of points."""
        return replace(self, curves=self.curves[:, :, points])

    def whiten_for_many_channels(self, curves: Floats) -> Floats | None:
        """Go from E(t) = I to a second moment of I, in place; return None if that saves no work.

        A resample then inverts a matrix as large as the number of sums, not of channels. See
        "Many channels" in docs/methods.md.
        """
        return None


@dataclass(frozen=True, eq=False)
class GroupFlips(Flips):
    """One curve a subject, scaled so that E is a plain sum of squares about the group means."""

    sizes: Indices
    mixing: Floats  # turns the groups' means into departures

    def means(self, curves: Floats) -> Floats:
        """Return the mean curve of each group."""
        return np.array([curves[rows].mean(axis=0) for rows in slices(self.sizes)])

    def centred(self) -> "GroupFlips":
        """Return the same with each group's mean removed."""
        _, centred = self.observe(self.curves)
        return replace(self, curves=centred)

    def as_shares(self, curves: Floats) -> Floats:
        """Return the curves, which are one a subject already."""
        return curves

    def terms(self, curves: Floats) -> SumTerms:
        """Return the terms of one sum a group: the root of its size times its mean."""
        starts = np.concatenate([[0], self.sizes.cumsum()]).astype(np.intp)
        scales = 1 / np.sqrt(self.sizes)
        return SumTerms(
            curves=curves_in_spans(curves),
            starts=starts,
            mixing=np.ascontiguousarray(self.mixing * scales),
            n_subtracted=len(scales),
            columns=starts,
            scales=scales,
        )

    def observe(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the contrast of the means, and the curves less their means."""
        means = self.means(curves)
        departure = np.tensordot(self.mixing, means, axes=1)
        return departure, curves - means.repeat(self.sizes, axis=0)

    def principal_axes(self, curves: Floats, scales: Floats) -> PrincipalAxes:
        """Rotate the scaled curves, which span K themselves, and scale them back."""
        scales = scales.reshape(-1, 1, 1, 1)
        curves /= scales
        spherer = sphering(curves)
        scores, eigenvalues = principal_scores(mix(curves, spherer))
        return PrincipalAxes(spherer, np.multiply(scores, scales, order="C"), eigenvalues)

    def whiten_for_many_channels(self, curves: Floats) -> Floats | None:
        """Shrink the few directions in which the groups' means lie.

        The second moment is I plus the means' outer squares. Taking their directions from an SVD
        keeps the digits of a huge effect.
        """
        _, copies, n_points, n_channels = curves.shape
        if n_channels <= len(self.sizes) * copies + _SPARE_CHANNELS:
            return None
        sums = self.means(curves) * np.sqrt(self.sizes).reshape(-1, 1, 1, 1)
        sums_by_point = sums.reshape(-1, n_points, n_channels).swapaxes(0, 1)
        _, lengths, axes = np.linalg.svd(sums_by_point, full_matrices=False)
        shrinkage = 1 - 1 / np.sqrt(1 + lengths**2)
        by_point = curves.reshape(-1, n_points, n_channels).swapaxes(0, 1)
        along_axes = by_point @ axes.swapaxes(1, 2)
        by_point -= (along_axes * shrinkage[:, np.newaxis]) @ axes
        return curves
