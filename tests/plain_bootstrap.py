"""The bootstrap's statistics, recomputed from scratch for each sign pattern."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


def variation(X, codes, C, C0=0.0, dilution=1, pooled_at=None):
    """Return B(t) and E(t) for curves with the axes (subject, copy, point, channel)."""
    n = np.bincount(codes)
    middle = np.linalg.inv(C @ np.diag(dilution / n) @ C.T)
    means = np.array([X[codes == g].mean(axis=0) for g in range(len(n))])
    gap = np.tensordot(C, means, axes=1) - C0
    loads = np.diag(C.T @ middle @ C) / n
    weights = (loads / (n - 1))[codes]
    if pooled_at is not None:
        weights = (loads @ pooled_at / pooled_at / (n - 1).sum())[codes]
    centred = X - means[codes]
    B = np.einsum("qcta,qr,rctb->tab", gap, middle, gap)
    return B, np.einsum("j,jcta,jctb->tab", weights, centred, centred)


def null_residuals(X, codes, C, C0, w, **weighting):
    """Return the residuals from the fit under the null hypothesis, and the groups' variances."""
    n = np.bincount(codes)
    means = np.array([X[codes == g].mean(axis=0) for g in range(len(n))])
    centred = X - means[codes]
    squares = np.einsum("t,jcta,jctb->jab", w, centred, centred)
    common = np.tensordot(w, variation(X, codes, C, **weighting)[1], axes=1)
    for _ in range(5):
        v = np.bincount(codes, np.einsum("jab,ab->j", squares, np.linalg.inv(common))) / (n - 1)
        common = np.tensordot(1 / v[codes], squares, axes=1)
    recipe = np.diag(v / n) @ C.T @ np.linalg.inv(C @ np.diag(v / n) @ C.T)
    fitted = means - np.tensordot(recipe, np.tensordot(C, means, axes=1) - C0, axes=1)
    return X - fitted[codes], v


def statistics(X, codes, C, C0, w, signs, **weighting):
    """Return `integral`, `maximum` and `ridge` for each row of signs."""
    r, v = null_residuals(X, codes, C, C0, w, **weighting)
    weights = 1 / np.maximum(v, np.average(v, weights=np.bincount(codes) - 1))[codes]
    ridge = max(0.01, 15 / len(X) ** 2) if len(C) < len(v) else 0.01
    scaled = r * np.sqrt(w)[:, None]
    second = np.einsum("j,jcta,jctb->ab", weights, scaled, scaled)
    K = np.einsum("j,jcsa,ab,jctb->st", weights, scaled, np.linalg.inv(second), scaled)
    values, vectors = np.linalg.eigh(K + ridge * np.trace(K) * np.eye(len(K)))
    whitened = np.einsum("st,jcta->jcsa", vectors / np.sqrt(values) @ vectors.T, scaled)

    def trace(B, E):
        return np.trace(np.linalg.solve(E, B), axis1=-2, axis2=-1)

    rows = []
    for pattern in signs[:, :, None, None, None]:
        B, E = variation(pattern * scaled, codes, C, **weighting)
        B_ridge, E_ridge = variation(pattern * whitened, codes, C, **weighting)
        rows.append(
            [trace(B.sum(0), E.sum(0)), trace(B, E).max(), trace(B_ridge.sum(0), E_ridge.sum(0))]
        )
    values = np.transpose(rows)
    if weighting.pop("dilution", None) is not None:  # which the ridge does not take
        values[2] = statistics(X, codes, C, C0, w, signs, **weighting)[2]
    return values


def band_maxima(X, codes, C, signs):
    """Return the largest studentised contrast of the flipped residuals, for (n, M, p) curves."""
    groups = [codes == g for g in range(C.shape[1])]
    centred = X - np.array([X[rows].mean(axis=0) for rows in groups])[codes]
    maxima = []
    for pattern in signs[:, :, None, None]:
        flipped = pattern * centred
        gap = np.tensordot(C, [flipped[rows].mean(axis=0) for rows in groups], axes=1)
        variances = [flipped[rows].var(axis=0, ddof=1) / rows.sum() for rows in groups]
        maxima.append(np.abs(gap / np.sqrt(np.tensordot(C**2, variances, axes=1))).max())
    return np.array(maxima)


def weights_of(test):
    source = test._fitted.result.source
    blocks = [source.weights.block(i, source.subjects) for i in range(source.weights.n_blocks)]
    return np.vstack(blocks)


def weighting_of(test):
    weighting = test._fitted.result.source.weighting
    return (
        {key: value for key, value in vars(weighting).items() if value is not None}
        if weighting
        else {}
    )


def check_against_plain(test, expected, as_posed=None):
    """`as_posed` are the statistics that are reported, if the groups were weighted for the test."""
    result = test._fitted.result
    assert_allclose(result.maxima, expected[1], rtol=1e-9)
    reported = expected if as_posed is None else as_posed
    assert_allclose(test.statistics_.iloc[:3], reported[:, 0], rtol=1e-9)
    counts = (expected[:, :, None] >= expected[:, None, :] * (1 - 1e-9)).sum(axis=1)
    assert_array_equal(result.counts[:3], counts)
    cauchy = np.tan(np.pi * (0.5 - (counts - 0.5) / counts.shape[1])).sum(axis=0)
    assert test.statistics_["adaptive"] == pytest.approx(cauchy[0])
    assert test.p_value_ == np.mean(cauchy >= cauchy[0] - 1e-9)
