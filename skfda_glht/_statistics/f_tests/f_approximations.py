"""Wilks', Lawley-Hotelling's and Pillai's statistics with their F approximations.

Each function takes the eigenvalues of (d_B / d_E) inv(E) B and the two degrees of freedom,
which need not be whole. With one channel all three are the F test on (d_B, d_E).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special.cython_special import fdtrc

from skfda_glht._storage.records import record

_LARGEST_EXPONENT = 700  # exp overflows soon after


@record("F test")
class FTest(NamedTuple):
    """A statistic and the F variable that stands for it."""

    statistic: float
    f: float
    df1: float
    df2: float

    @property
    def p_value(self) -> float:
        """The upper tail; NaN unless both degrees of freedom are positive."""
        if not (self.df1 > 0 and self.df2 > 0):
            return math.nan
        return 0.0 if self.f == math.inf else fdtrc(float(self.df1), float(self.df2), self.f)


def wilks(roots: Sequence[float], df_hypothesis: float, df_error: float) -> FTest:
    """Wilks' lambda with Rao's approximation."""
    p = len(roots)
    log_inverse = sum(map(math.log1p, roots))
    # Rao's ratio cancels for one and two channels, which removes its 0 / 0.
    if p == 1 or p**2 + df_hypothesis**2 <= 5:
        theta = 1.0
    elif p == 2:
        theta = 2.0
    else:
        square = ((p * df_hypothesis) ** 2 - 4) / (p**2 + df_hypothesis**2 - 5)
        theta = math.sqrt(square) if square > 0 else math.nan
    df1 = p * df_hypothesis
    df2 = theta * (df_error - (p - df_hypothesis + 1) / 2) - df1 / 2 + 1
    overflows = log_inverse > _LARGEST_EXPONENT * theta
    odds = math.inf if overflows else math.expm1(log_inverse / theta)
    return FTest(math.exp(-log_inverse), odds * df2 / df1, df1, df2)


def lawley_hotelling(roots: Sequence[float], df_hypothesis: float, df_error: float) -> FTest:
    """The Lawley-Hotelling trace with McKeon's approximation, or Pillai and Samson's."""
    p = len(roots)
    trace = sum(roots)
    df1 = p * df_hypothesis
    nu = (df_error - p - 1) / 2
    # The paper's phi_1 and phi_2 over one denominator, which has no pole at nu = 0 or 1.
    denominator = df1 + 2 + 2 * nu * (p + df_hypothesis + 1)
    numerator = 2 * (p + df_hypothesis + 1) + (df1 + 2) * (2 * nu - 1)
    # Below nu = 1/2 the numerator can be negative, and so would F be.
    if nu > 0 and numerator > 0:
        df2 = 2 + 2 * nu * numerator / denominator
        return FTest(trace, df2 * trace * denominator / (df1 * numerator), df1, df2)
    s = _rank(p, df_hypothesis)
    df2 = 2 * (s * nu + 1)
    return FTest(trace, df2 * trace / (s * df1), df1, df2)


def pillai(roots: Sequence[float], df_hypothesis: float, df_error: float) -> FTest:
    """Pillai's trace; F is infinite where the trace reaches s = min(p, d_B)."""
    p = len(roots)
    s = _rank(p, df_hypothesis)
    trace = sum([root / (1 + root) for root in roots])
    room = sum([1 / (1 + root) for root in roots]) - (p - s)  # s - trace, without cancellation
    df1 = p * df_hypothesis
    df2 = s * (df_error - p + s)
    f = df2 * trace / (df1 * room) if room > 0 else math.inf
    return FTest(trace, f, df1, df2)


def _rank(p: int, df_hypothesis: float) -> float:
    """The paper's s, held at 1 for one channel, where an estimated d_B can fall below 1."""
    return 1 if p == 1 else min(p, df_hypothesis)
