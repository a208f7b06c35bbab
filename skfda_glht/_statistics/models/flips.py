"""Residual curves, laid out so that the kernels can recompute B and E for any subject weights.

Curves here have the axes (row, copy, point, channel).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.resampling import WIDTH, Sums

from .groups.model import slices


@dataclass(frozen=True, eq=False)
class Terms:
    """What the kernels' `Sums` add up; its docstring explains the fields."""

    lanes: Floats
    starts: Indices
    mixing: Floats
    subtracted: int
    columns: Indices
    scales: Floats

    def __call__(self, weights: Floats) -> Sums:
        """Return the sums of a block of resamples, to be formed a few points at a time."""
        spec = self.lanes, self.starts, self.mixing, self.subtracted
        return Sums(*spec, weights, self.columns, self.scales)

    def whole(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (group, resample) before those of a curve."""
        flat = self.lanes.reshape(len(self.lanes), -1)
        out = np.empty((len(self.scales), len(weights), flat.shape[1]))
        for g, (first, last) in enumerate(zip(self.starts, self.starts[1:], strict=False)):
            its = weights[:, self.columns[g] : self.columns[g] + last - first]
            np.matmul(its * self.scales[g], flat[first:last], out=out[g])
        return out.reshape(*out.shape[:2], *self.lanes.shape[1:])

    def given(self, sums: Floats) -> Sums:
        """Hand sums that exist whole to the kernels."""
        starts = sums.shape[1] * np.arange(len(sums) + 1, dtype=np.intp)
        return Sums(sums.reshape(-1, *sums.shape[2:]), starts, self.mixing, self.subtracted)


@dataclass(frozen=True, eq=False)
class Flips(ABC):
    """Residuals, and the linear maps from them to B and E.

    Each method takes curves that stand for the residuals: the same after some whitening.
    """

    curves: Floats

    @property
    def same_at_all_points(self) -> bool:
        """Whether the maps are, so that the curves may also be transformed along t."""
        return True

    @abstractmethod
    def fixed(self, curves: Floats) -> Floats:
        """Return one curve a subject, whose second moment signs leave alone."""

    @abstractmethod
    def terms(self, curves: Floats) -> Terms:
        """Return the terms of the sums that do move."""

    @abstractmethod
    def observe(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the curves whose outer squares make B and E, when no sign is flipped."""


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
        return replace(self, curves=self.observe(self.curves)[1])

    def fixed(self, curves: Floats) -> Floats:
        """Return the curves, which are one a subject already."""
        return curves

    def terms(self, curves: Floats) -> Terms:
        """Return the terms of sqrt(n_i) times each group's mean."""
        starts = np.concatenate([[0], self.sizes.cumsum()]).astype(np.intp)
        scales = 1 / np.sqrt(self.sizes)
        mixing = np.ascontiguousarray(self.mixing * scales)
        return Terms(lay_out(curves), starts, mixing, len(scales), starts, scales)

    def observe(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the contrast of the means, and the curves less their means."""
        means = self.means(curves)
        return np.tensordot(self.mixing, means, axes=1), curves - means.repeat(self.sizes, axis=0)


def lay_out(curves: Floats) -> Floats:
    """Return the kernels' axes (row, span, copy, channel, lane)."""
    return in_spans(curves.transpose(2, 0, 1, 3), fill=0, position=1)


def in_spans(values: Floats, fill: float | Floats, position: int = 0) -> Floats:
    """Cut the first axis into spans, put at `position`, and lanes, put last; pad with `fill`."""
    whole, rest = divmod(len(values), WIDTH)
    shape = list(values.shape[1:])
    shape.insert(position, max(whole + bool(rest), 1))
    out = np.empty((*shape, WIDTH))
    target = np.moveaxis(out, (position, -1), (0, 1))
    target[:whole] = values[: whole * WIDTH].reshape(whole, WIDTH, *values.shape[1:])
    if whole < len(target):
        target[whole, :rest] = values[whole * WIDTH :]
        target[whole, rest:] = fill
    return out


def lower_triangles(matrices: np.ndarray) -> np.ndarray:
    """List the lower triangle of each matrix by rows."""
    return matrices[..., np.tri(matrices.shape[-1], dtype=bool)]
