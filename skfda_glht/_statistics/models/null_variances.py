"""The precision weights of the fit under the null hypothesis ("The bootstrap" in methods.md)."""

import numpy as np

from skfda_glht._arrays import Floats, Indices

_ROUNDS = 4
_SMALLEST_SHARE = 1e-14  # of the largest variance, so that a constant group keeps a weight


def proportional_variances(covariances: Floats, sizes: Indices) -> Floats:
    """Return the factors v_i of a fit Sigma_i = v_i Sigma, from covariances whitened by E.

    tr(inv(E) Sigma_i) is only the start. E is mostly the small, noisy group's own covariance, so
    with many channels its inverse overstates every other group, and the test turns liberal.
    """
    inverse, df = np.eye(covariances.shape[-1]), np.maximum(sizes - 1, 1)
    covariances = covariances.reshape(len(sizes), -1)
    for remaining in reversed(range(_ROUNDS + 1 if len(inverse) > 1 else 1)):
        variances = covariances @ inverse.ravel()
        variances = np.maximum(variances / variances.max(), _SMALLEST_SHARE)
        if remaining:
            inverse = np.linalg.inv((df / variances @ covariances).reshape(inverse.shape))
    return variances


def capped_variances(variances: Floats, sizes: Indices) -> Floats:
    """Return each subject's variance in K, where a noisy stratum counts as if it were average."""
    df = np.maximum(sizes - 1, 1)
    return np.maximum(variances, variances @ df / df.sum()).repeat(sizes)
