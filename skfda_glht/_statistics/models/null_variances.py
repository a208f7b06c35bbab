"""The strata's variances, by which the null fit weighs them ("The bootstrap" in methods.md)."""

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tolerances import VALUE_ROUNDING

_ROUNDS = 4


def proportional_variances(covariances: Floats, sizes: Indices) -> Floats:
    """Return the factors v_i of a fit Sigma_i = v_i Sigma, from covariances whitened by E.

    tr(inv(E) Sigma_i) is only the start. E is mostly the small, noisy group's own covariance, so
    with many channels its inverse overstates every other group, and the test turns liberal. Each
    round therefore estimates Sigma anew, and then the v_i. The largest of them is 1.
    """
    n_channels = covariances.shape[-1]
    flat = covariances.reshape(len(sizes), -1)
    df = np.maximum(sizes - 1, 1)
    variances = _relative_traces(flat, np.eye(n_channels))
    if n_channels == 1:
        return variances
    for _ in range(_ROUNDS):
        common = (df / variances @ flat).reshape(n_channels, n_channels)
        variances = _relative_traces(flat, np.linalg.inv(common))
    return variances


def _relative_traces(flat_covariances: Floats, inverse: Floats) -> Floats:
    """Return each tr(inverse @ covariance) over the largest; a constant group keeps a weight."""
    traces = flat_covariances @ inverse.ravel()
    return np.maximum(traces / traces.max(), VALUE_ROUNDING)


def at_least_average(variances: Floats, sizes: Indices) -> Floats:
    """Return each subject's stratum's variance, raised to the pooled one if it is less.

    Dividing by these scales a noisy stratum down to the average, and treats the quiet ones alike.
    """
    df = np.maximum(sizes - 1, 1)
    pooled = variances @ df / df.sum()
    return np.maximum(variances, pooled).repeat(sizes)
