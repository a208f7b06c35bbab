"""The bootstrap's statistics, recomputed from scratch for each sign pattern."""

import numpy as np


def variation(X, codes, C, C0=0.0):
    """Return B(t) and E(t) for curves with the axes (subject, copy, point, channel)."""
    n = np.bincount(codes)
    middle = np.linalg.inv(C @ np.diag(1 / n) @ C.T)
    means = np.array([X[codes == g].mean(axis=0) for g in range(len(n))])
    gap = np.tensordot(C, means, axes=1) - C0
    weights = (np.diag(C.T @ middle @ C) / (n * (n - 1)))[codes]
    centred = X - means[codes]
    B = np.einsum("qcta,qr,rctb->tab", gap, middle, gap)
    return B, np.einsum("j,jcta,jctb->tab", weights, centred, centred), weights


def null_residuals(X, codes, C, C0, w):
    n = np.bincount(codes)
    means = np.array([X[codes == g].mean(axis=0) for g in range(len(n))])
    inverse = np.linalg.inv(np.tensordot(w, variation(X, codes, C)[1], axes=1))
    centred = X - means[codes]
    norms = np.einsum("t,jcta,ab,jctb->j", w, centred, inverse, centred)
    V = np.diag(np.bincount(codes, norms) / (n * (n - 1)))
    recipe = V @ C.T @ np.linalg.inv(C @ V @ C.T)
    return X - (means - np.tensordot(recipe, np.tensordot(C, means, axes=1) - C0, axes=1))[codes]


def statistics(X, codes, C, C0, w, signs):
    """Return `integral`, `maximum` and `ridge` for each row of signs."""
    r = null_residuals(X, codes, C, C0, w)
    weights = variation(X, codes, C)[2]
    scaled = r * np.sqrt(w)[:, None]
    second = np.einsum("j,jcta,jctb->ab", weights, scaled, scaled)
    K = np.einsum("j,jcsa,ab,jctb->st", weights, scaled, np.linalg.inv(second), scaled)
    values, vectors = np.linalg.eigh(K + 0.01 * np.trace(K) * np.eye(len(K)))
    whitened = np.einsum("st,jcta->jcsa", vectors / np.sqrt(values) @ vectors.T, scaled)

    def trace(B, E):
        return np.trace(np.linalg.solve(E, B), axis1=-2, axis2=-1)

    rows = []
    for pattern in signs[:, :, None, None, None]:
        B, E, _ = variation(pattern * scaled, codes, C)
        B_ridge, E_ridge, _ = variation(pattern * whitened, codes, C)
        rows.append(
            [trace(B.sum(0), E.sum(0)), trace(B, E).max(), trace(B_ridge.sum(0), E_ridge.sum(0))]
        )
    return np.transpose(rows)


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
