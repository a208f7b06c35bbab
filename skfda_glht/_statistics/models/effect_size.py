"""Partial omega squared, less the bias that channels give it ("Effect size" in methods.md).

inv(E) is too large on average, and the more so the more channels share E's degrees of freedom. The
factor by which that raises F = tr(inv(E) B) / p above the F of one channel is its inflation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tolerances import CONVERGED_INFLATION, SUM_ROUNDING, TINY

from .null_variances import proportional_variances
from .strata import first_rows

_Number = TypeVar("_Number", float, Floats)

_AMPLE_DF_A_CHANNEL = 4  # from which E is as good as a Wishart matrix, and no eigenvalue is needed
_LEAST_SPARE_DF = 0.1  # keeps the inflation finite where E is only just invertible
_MOST_STEPS = 50


def omega_squared(ratio: _Number, rank: int, n_subjects: int) -> _Number:
    """Return the effect size q (F - 1) / (q (F - 1) + N), floored at 0.

    The `ratio` is F over its inflation, as a number or one for each point.
    """
    above_one = (ratio - 1 + abs(ratio - 1)) / 2  # max(F - 1, 0), for numbers and arrays alike
    excess = rank * above_one
    return excess / (excess + n_subjects)


@dataclass(frozen=True, eq=False)
class ErrorMakeup:
    """How the subjects make up E. `loads` and `df` have the axes (M or 1, subjects)."""

    squares: Floats  # (subjects, p, p): the shares' integrated outer squares, whitened by E
    sizes: Indices  # of the strata
    loads: Floats  # how the expected squares of a stratum's shares compare with one another
    df: Floats  # the part of a degree of freedom that the fit leaves each subject
    n_contrasts: float  # within subjects: the values that a share has at one point in one channel

    def inflation(self) -> float:
        """Return the inflation of the F of whole curves."""
        p = self.squares.shape[-1]
        traces = np.einsum("jaa->j", self.squares)
        totals = np.add.reduceat(traces, self._starts)
        loads, df = _over_grid(self.loads), _over_grid(self.df)
        parts = self._parts(totals, loads)
        welch_df = _welch_df(parts, df)
        if welch_df >= _AMPLE_DF_A_CHANNEL * p:
            return float(_wishart_inflation(welch_df * self._n_values(traces, parts), p))

        # Smooth curves have a few large components, which use up their degrees of freedom first.
        used = np.linalg.eigvalsh(self.squares).sum(axis=0).clip(min=0)
        parts = self._parts(self._fitted_totals, loads)
        remainders = _remainders(parts, df, np.append(used, 1))
        return float(np.average(remainders[-1] / remainders[:-1], weights=used))

    def pointwise_inflation(self, n_channels: Indices) -> Floats:
        """Return the inflation at each point, where so many channels vary."""
        totals = np.add.reduceat(np.einsum("jaa->j", self.squares), self._starts)
        welch_df = _welch_df(self._parts(totals, self.loads), self.df)
        if (welch_df >= _AMPLE_DF_A_CHANNEL * n_channels).all():
            return _wishart_inflation(welch_df * self.n_contrasts, n_channels)
        parts = self._parts(self._fitted_totals, self.loads)
        with_one = _remainders(parts, self.df, np.array([1 / self.n_contrasts]))
        return with_one / _remainders(parts, self.df, n_channels / self.n_contrasts)

    @cached_property
    def _starts(self) -> Indices:
        return first_rows(self.sizes)

    @cached_property
    def _fitted_totals(self) -> Floats:
        """The size of each stratum's squares; their traces understate a small, noisy stratum."""
        return proportional_variances(np.add.reduceat(self.squares, self._starts), self.sizes)

    def _parts(self, totals: Floats, loads: Floats) -> Floats:
        """Return each subject's expected part of E: its stratum's total, dealt out by load."""
        stratum_loads = np.add.reduceat(_over_grid(self.loads), self._starts)
        parts = loads * (totals / np.maximum(stratum_loads, SUM_ROUNDING)).repeat(self.sizes)
        return parts / np.maximum(parts.sum(axis=-1, keepdims=True), TINY)

    def _n_values(self, traces: Floats, parts: Floats) -> float:
        """Return how many independent values one channel of a share is worth over the grid.

        The fewer they are, the more unequal are the eigenvalues of its square. Only that shape
        counts, so a subject who is merely far out does not pass for a lack of values.
        """
        p = self.squares.shape[-1]
        weights = parts * (traces > SUM_ROUNDING)
        shapes = np.einsum("jab,jab->j", self.squares, self.squares) / np.maximum(traces**2, TINY)
        shape = float(weights @ shapes / weights.sum())
        # For a Wishart matrix on m degrees of freedom, the mean shape is (m + p + 1) / (m p + 2).
        return (p + 1 - 2 * shape) / max(p * shape - 1, SUM_ROUNDING)


def whole_effect_size(
    eigenvalues: Floats, rank: int, n_subjects: int, error_makeup: Callable[[], ErrorMakeup]
) -> float:
    """Return the effect size of whole curves, from the eigenvalues of inv(E) B."""
    ratio = sum(eigenvalues.tolist()) / len(eigenvalues)
    if len(eigenvalues) > 1:
        ratio /= error_makeup().inflation()
    return omega_squared(ratio, rank, n_subjects)


def _over_grid(values: Floats) -> Floats:
    """Average values (M or 1, subjects) over the points that can be tested."""
    return values[0] if len(values) == 1 else values[values.any(axis=1)].mean(axis=0)


def _welch_df(parts: Floats, df: Floats) -> Floats:
    """Return Welch and Satterthwaite's count; a huge one for a point without any subjects."""
    return 1 / np.maximum((parts**2 / np.maximum(df, TINY)).sum(axis=-1), SUM_ROUNDING)


def _wishart_inflation(df: Floats, n_channels: int | Indices) -> Floats:
    """Return the inflation if E is a Wishart matrix on so many degrees of freedom."""
    return (df - 1) / (df - n_channels)


def _remainders(parts: Floats, df: Floats, used: Floats) -> Floats:
    """Return what is left of E, for its inverse, once so many degrees of freedom are `used`.

    That is the s at which parts / (s + used * parts / df) adds up to 1 over the subjects. For equal
    subjects it is 1 - used / df.sum(), from where Newton's steps on the sum's inverse rise to it.
    """
    used = np.minimum(used, df.sum(axis=-1) - _LEAST_SPARE_DF).clip(min=0)
    losses = used[:, np.newaxis] * parts / np.maximum(df, TINY)
    remainders = np.maximum(1 - (parts * losses).sum(axis=1), SUM_ROUNDING)
    for _ in range(_MOST_STEPS):
        divisors = remainders[:, np.newaxis] + losses
        terms = parts / divisors
        totals = terms.sum(axis=1)
        steps = totals * (totals - 1) / np.maximum((terms / divisors).sum(axis=1), TINY)
        remainders += steps
        if (steps <= CONVERGED_INFLATION * remainders).all():
            break
    return remainders
