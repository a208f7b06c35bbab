"""The sums that signs move in a linear model ("The bootstrap" in linear-model.md)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.resampling import Sums
from skfda_glht._statistics.models.flips import Flips, Terms, in_spans, lay_out

from .contrast import ModelContrast
from .model import Fits

_HELD = 4_000_000  # numbers in the terms, or in the expanded weights, before memory counts
_MANY = 512  # subjects, from which the sums of a block of resamples are smaller than their terms


@dataclass(frozen=True, eq=False)
class ModelFlips(Flips):
    """Residuals with one row an observation, of which each subject's take one sign."""

    contrast: ModelContrast
    subjects: Indices  # those on whom anything depends

    @property
    def same_at_all_points(self) -> bool:
        """Whether there are no gaps."""
        return self.contrast.model.observed is None

    def fixed(self, curves: Floats) -> Floats:
        """Return the subjects' shares, as if the curves were residuals from the full fit."""
        out = self._by_subject(curves, ((r.fits, r.sharing) for r in self.contrast.rows()))
        return out.reshape(len(out), -1, *curves.shape[2:])

    def observe(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the departure and the shares; there are no gaps."""
        departure = np.tensordot(self.contrast.complete.estimating[0].T, curves, axes=1)
        return departure, self.fixed(self.contrast.model.residuals(curves))

    def terms(self, curves: Floats) -> Terms:
        """Return the terms of (b + w) / sqrt(2), which E loses, and of (b - w) / sqrt(2)."""
        n, weighted = len(self.subjects), self._weights()
        k = 2 * self.contrast.model.design.shape[1]
        if self.same_at_all_points:
            weighted = iter(kept := list(weighted))
            k = kept[0][1].shape[2]
        if n >= _MANY and n * k > 2 * len(curves) and n * k * curves[0].size > _HELD:
            columns = self.subjects.searchsorted(self.contrast.model.subjects).clip(max=n - 1)
            form = np.zeros(1, np.intp), self._mixing(k), k // 2, columns, np.ones(k)
            if self.same_at_all_points:
                return ExpandedTerms(lay_out(curves), *form, kept[0][1][0].T.copy())
            lanes, turns = self._in_fixed_columns(curves)
            return GappedTerms(lanes, *form, self.contrast.model.design.T.copy(), turns)
        out = self._by_subject(curves, weighted).reshape(n, k, *curves.shape[1:])
        lanes = in_spans(out.transpose(3, 1, 0, 2, 4), fill=0, position=2)
        starts = n * np.arange(k + 1, dtype=np.intp)
        lanes = lanes.reshape(k * n, *lanes.shape[2:])
        return Terms(lanes, starts, self._mixing(k), k // 2, 0 * starts, np.ones(k))

    def _in_fixed_columns(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the `lanes` and `turns` of `GappedTerms`."""
        model = self.contrast.model
        n_points, d = model.values.shape[1], model.design.shape[1]
        by_point = curves.reshape(*curves.shape[:2], n_points, -1)
        both = np.empty((len(curves), 2, *by_point.shape[1:]))
        turns = np.empty((n_points, 2 * d, 2, d))
        for rows in self.contrast.rows():
            fits, values = rows.fits, rows.fits.take(by_point)
            formed = model.owners.project(rows.sharing, rows.sharing, values)
            fits.put(both[:, 0], model.transform(values, fits.seen))
            fits.put(both[:, 1], model.transform(formed, fits.seen))
            _, square, axes = self.contrast.moving_axes(rows)
            own, half = (fits.root @ axes).swapaxes(1, 2), (fits.root @ square @ axes / 2)
            half = half.swapaxes(1, 2)
            found = np.block([[own - half, own], [own + half, -own]]) / np.sqrt(2)
            turns[fits.points] = found.reshape(-1, 1, *turns.shape[1:])
        both = both.reshape(len(curves), 2, *curves.shape[1:]).transpose(3, 0, 1, 2, 4)
        turns = turns.repeat(curves.shape[2] // n_points, axis=0)
        return in_spans(both, fill=0, position=2), in_spans(turns, fill=0)

    def _weights(self) -> Iterator[tuple[Fits, Floats]]:
        for rows in self.contrast.rows():
            own, partner = self.contrast.moving(rows)
            yield rows.fits, np.concatenate([own + partner, own - partner], axis=2) / np.sqrt(2)

    def _mixing(self, k: int) -> Floats:
        return np.tile(np.eye(len(self.contrast.matrix), k // 2), 2) / np.sqrt(2)

    def _by_subject(self, curves: Floats, weighted: Iterator[tuple[Fits, Floats]]) -> Floats:
        """Weigh each subject's rows; the axes are (subject, weights, copy, point, channel)."""
        model, out = self.contrast.model, None
        everyone = len(self.subjects) == len(model.strata)
        if model.observed is not None:  # a band lists the channels among the points
            curves = curves.reshape(*curves.shape[:2], model.observed.shape[1], -1)
        for fits, weights in weighted:
            found = model.owners.products(weights, fits.take(curves))
            found = found if everyone else found[:, self.subjects]
            shape = (len(self.subjects), weights.shape[2], *curves.shape[1:])
            if fits.points is None:
                return found.reshape(shape)
            out = np.empty(shape) if out is None else out
            fits.put(out, found)
        assert out is not None
        return out


@dataclass(frozen=True, eq=False)
class ExpandedTerms(Terms):
    """For many subjects: the rows stay as they are, and the weights are multiplied out instead.

    `columns` then holds each row's column of the weights.
    """

    factors: Floats  # (sums, rows)

    def __call__(self, weights: Floats) -> Sums:
        """Return the sums of a block of resamples."""
        return self.given(self.whole(weights))

    def whole(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (group, resample) before those of a curve."""
        flat, count = self.lanes.reshape(len(self.lanes), -1), len(self.factors) * len(weights)
        out, step = np.zeros((count, flat.shape[1])), max(_HELD // (16 * count), 256)
        for first in range(0, len(flat), step):
            rows = slice(first, first + step)
            expanded = self.factors[:, np.newaxis, rows] * weights.take(self.columns[rows], axis=1)
            out += expanded.reshape(count, -1) @ flat[rows]
        return out.reshape(len(self.factors), len(weights), *self.lanes.shape[1:])


@dataclass(frozen=True, eq=False)
class GappedTerms(ExpandedTerms):
    """The same with gaps, where each point has its own fit.

    The design's columns then weigh two sets of curves, r and G r, and each point's own matrix turns
    these sums into the wanted ones. `lanes` has an axis for the two after that of the rows.
    """

    turns: Floats  # (span, sums, 2, columns, lane)

    def whole(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (group, resample) before those of a curve."""
        return np.einsum("xksdl,dbsxcal->kbxcal", self.turns, super().whole(weights), order="C")
