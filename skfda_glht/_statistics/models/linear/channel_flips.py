"""Sign flips where each channel has a design of its own ("A curve as covariate", linear-model.md).

The tests whiten the channels before they apply the maps from residuals to B and E, which takes maps
that are the same for all channels. So each row is split into p rows, each of which holds one
channel's residual and zeros. Whitening then mixes the channels within a row, and the row keeps the
map of the channel that it came from.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.flips import Flips
from skfda_glht._statistics.models.kernel_layout import SumTerms

from .contrast import ContrastFits, ModelContrast
from .flips import ModelFlips, departure_mixing, pieces_for_terms, terms_of_subjects


def null_flips(residuals: Floats, contrast: ModelContrast, subjects: Indices) -> Flips:
    """Return the flips of residuals (row, copy, point, channel), of the kind that they need."""
    if contrast.model.designs_a_point == 1:
        return ModelFlips(residuals, contrast, subjects)
    n_channels = residuals.shape[3]
    split = residuals * np.eye(n_channels).reshape(n_channels, 1, 1, 1, n_channels)
    return ChannelFlips(split.reshape(-1, *residuals.shape[1:]), contrast, subjects)


def whole_rows(flips: Flips, n_rows: int) -> Floats:
    """Return the residuals that `null_flips` was given."""
    return flips.curves.reshape(-1, n_rows, *flips.curves.shape[1:]).sum(axis=0)


class _Batch(NamedTuple):
    """The rows that came from one channel, at some points."""

    contrast: ContrastFits
    channel: int
    points: Indices
    values: Floats  # (point, row, value); a value is a pair of a copy and a channel


@dataclass(frozen=True, eq=False)
class ChannelFlips(Flips):
    """Residuals whose rows are listed once for each channel, the first channel's first."""

    contrast: ModelContrast
    subjects: Indices  # those on whom anything depends

    @property
    def differs_by_point(self) -> bool:
        """True, as the design does."""
        return True

    def as_shares(self, curves: Floats) -> Floats:
        """Return the subjects' shares, as if the curves were residuals from the full fit."""
        shares = _as_curves(self._shares(curves), curves)
        return np.ascontiguousarray(shares.reshape(len(shares), -1, *curves.shape[2:]))

    def terms(self, curves: Floats) -> SumTerms:
        """Return the terms of (b + w) / sqrt(2) and of (b - w) / sqrt(2), as `ModelFlips` does.

        Here b holds the coefficients of all the channels' designs. With v for a subject's share and
        V for how it depends on b, the subject's term of w is V'v less half of (sum of V'V) b.
        """
        model = self.contrast.model
        shares = self._shares(curves)
        n_points, n_subjects, n_contrast_rows, n_values = shares.shape
        by_design = (model.designs_a_point, model.design.shape[1])
        b: Floats = np.empty((n_points, n_subjects, *by_design, n_values))
        dependence: Floats = np.empty((n_points, n_subjects, n_contrast_rows, *by_design))
        for batch, channel, points, values in self._batches(curves):
            basis = self.contrast.moving_weights(batch).coefficients
            b[points, :, channel] = self._by_subject(basis, values)
            dependence[points, :, :, channel] = self._by_subject(batch.share_weights, basis)

        b = b.reshape(n_points, n_subjects, -1, n_values)
        dependence = dependence.reshape(n_points, n_subjects, n_contrast_rows, -1)
        of_all_subjects = dependence.reshape(n_points, -1, b.shape[2])
        on_coefficients = of_all_subjects.swapaxes(1, 2) @ of_all_subjects
        w = dependence.swapaxes(2, 3) @ shares - on_coefficients[:, np.newaxis] @ b / 2
        terms = np.concatenate([b + w, b - w], axis=2) / np.sqrt(2)
        mixing = departure_mixing(self.contrast, *by_design)
        return terms_of_subjects(_as_curves(terms, curves), mixing)

    def pieces(self) -> list[slice]:
        """Cut the grid into runs whose terms can be held."""
        model = self.contrast.model
        n_sums = 2 * model.designs_a_point * model.design.shape[1]
        return pieces_for_terms(self.curves[: len(model.values)], len(self.subjects) * n_sums)

    def on_piece(self, points: slice) -> Flips:
        """Return the residuals at some points, with the fits of those points alone."""
        curves = np.ascontiguousarray(self.curves[:, :, points])
        return ChannelFlips(curves, self.contrast.at_points(points), self.subjects)

    def observe(self, curves: Floats) -> NoReturn:
        """Refuse: only `ridge` needs this, and it takes the flips of one typical design."""
        raise TypeError("The points have different designs, and cannot be mixed.")

    def principal_axes(self, curves: Floats, scales: Floats) -> NoReturn:
        """Refuse, as `observe` does."""
        self.observe(curves)

    def _shares(self, curves: Floats) -> Floats:
        """Return the shares with the axes (point, subject, row of the contrast, value)."""
        _, copies, n_points, n_channels = curves.shape
        shape = (n_points, len(self.subjects), len(self.contrast.matrix), copies * n_channels)
        shares = np.zeros(shape)
        for batch, _, points, values in self._batches(curves):
            shares[points] += self._by_subject(batch.share_weights, values)
        return shares

    def _batches(self, curves: Floats) -> Iterator[_Batch]:
        by_origin = curves.reshape(self.contrast.model.designs_a_point, -1, *curves.shape[1:])
        for batch in self.contrast.batches():
            assert batch.fits.points is not None
            channel = batch.fits.channels.start
            points = batch.fits.points[:, 0]
            values = np.moveaxis(by_origin[channel][:, :, points], 2, 0)
            yield _Batch(batch, channel, points, values.reshape(*values.shape[:2], -1))

    def _by_subject(self, weights: Floats, values: Floats) -> Floats:
        """Add up each subject's rows, as (point, subject, column of weights, value)."""
        return self.contrast.model.subject_rows.products(weights, values)[:, self.subjects]


def _as_curves(by_point: Floats, like: Floats) -> Floats:
    """Turn the axes (point, subject, any, value) into (subject, any, copy, point, channel)."""
    _, copies, _, n_channels = like.shape
    return by_point.reshape(*by_point.shape[:3], copies, n_channels).transpose(1, 2, 3, 0, 4)
