"""The paper's formulas as printed: sums over distinct indices, with no shortcuts."""

from itertools import permutations

import numpy as np
from scipy import stats


def trapezoid(grid):
    return np.array([np.trapezoid(unit, grid) for unit in np.eye(len(grid))])


def degrees_of_freedom(X, y, C, w, C0=0.0, bound=False):
    """Return B, E, d_B and d_E."""
    groups = [X[y == label] for label in np.unique(y)]
    n = np.array([len(group) for group in groups])
    p = X.shape[2]
    C = np.atleast_2d(C)
    middle = np.linalg.inv(C @ np.diag(1 / n) @ C.T)
    H = C.T @ middle @ C
    gap = np.einsum("qk,kta->qta", C, [group.mean(axis=0) for group in groups]) - C0
    B = np.einsum("t,qta,qr,rtb->ab", w, gap, middle, gap)
    active = [i for i in range(len(n)) if C[:, i].any()]
    centred = {i: groups[i] - groups[i].mean(axis=0) for i in active}
    gamma = {i: np.einsum("jsa,jtb->stab", r, r) / (n[i] - 1) for i, r in centred.items()}
    E = sum(H[i, i] / n[i] * np.einsum("t,ttab->ab", w, gamma[i]) for i in active)
    inverse = np.linalg.inv(E)

    total_B = total_E = 0.0
    for i in active:
        i_hat, t_hat, square = _u_statistics(groups[i], inverse, w)
        own = np.einsum("jsa,ab,jtb->jst", centred[i], inverse, centred[i])
        k4 = (w @ (own**2).sum(axis=0) @ w) / (n[i] - 1) - square - i_hat - t_hat
        if bound:
            k4 = max(k4, -(i_hat + t_hat))
        total_B += H[i, i] ** 2 * (k4 / n[i] ** 3 + (i_hat + t_hat) / n[i] ** 2)
        total_E += H[i, i] ** 2 * (k4 / n[i] ** 3 + (i_hat + t_hat) / (n[i] ** 2 * (n[i] - 1)))
    for i, j in permutations(active, 2):
        first, second = inverse @ gamma[i], inverse @ gamma[j]
        both = np.einsum("staa,stbb->st", first, second) + np.einsum("stab,stba->st", first, second)
        total_B += H[i, j] ** 2 * (w @ both @ w) / (n[i] * n[j])
    return B, E, p * (p + 1) / total_B, p * (p + 1) / total_E


def _u_statistics(curves, inverse, w):
    st = np.einsum("jsa,ab,ltb->jlst", curves, inverse, curves)
    ts = st.swapaxes(2, 3)

    def mean(size, term):
        return np.mean([w @ term(*j) @ w for j in permutations(range(len(curves)), size)])

    def others(left):
        return (
            mean(2, lambda a, b: left[a, b] * ts[b, a])
            - 2 * mean(3, lambda a, b, c: left[a, b] * ts[c, a])
            + mean(4, lambda a, b, c, d: left[b, c] * ts[d, a])
        )

    i_hat = (
        mean(2, lambda a, b: ts[a, a] * ts[b, b])
        - 2 * mean(3, lambda a, b, c: ts[a, a] * ts[b, c])
        + mean(4, lambda a, b, c, d: ts[a, b] * ts[c, d])
    )
    return i_hat, others(ts), others(st)


def f_tests(B, E, d_B, d_E):
    """Return (statistic, F, df1, df2, p-value) for Wilks, Lawley-Hotelling and Pillai."""
    p, M1, M2 = len(B), d_B * B, d_E * E
    nu1, nu2, s = (abs(d_B - p) - 1) / 2, (d_E - p - 1) / 2, min(p, d_B)

    T = np.linalg.det(M2) / np.linalg.det(M1 + M2)
    theta = np.sqrt((p**2 * d_B**2 - 4) / (p**2 + d_B**2 - 5)) if p**2 + d_B**2 > 5 else 1
    df2 = theta * (d_E - (p - d_B + 1) / 2) - (p * d_B / 2 - 1)
    rows = [(T, df2 / (p * d_B) * (1 - T ** (1 / theta)) / T ** (1 / theta), p * d_B, df2)]

    T = np.trace(M1 @ np.linalg.inv(M2))
    if nu2 <= 0:
        df2 = 2 * (s * nu2 + 1)
        rows.append((T, df2 / (s**2 * (2 * nu1 + s + 1)) * T, s * (2 * nu1 + s + 1), df2))
    else:
        phi2 = (p + 2 * nu2) * (d_B + 2 * nu2) / (2 * (2 * nu2 + 1) * (nu2 - 1))
        phi1 = (2 + (p * d_B + 2) / (phi2 - 1)) / (2 * nu2)
        df2 = 4 + (p * d_B + 2) / (phi2 - 1)
        rows.append((T, df2 * T / (p * d_B * phi1), p * d_B, df2))

    T = np.trace(M1 @ np.linalg.inv(M1 + M2))
    first, second = 2 * nu1 + s + 1, 2 * nu2 + s + 1
    rows.append((T, second / first * T / (s - T), s * first, s * second))
    return np.array([(*row, stats.f.sf(*row[1:])) for row in rows])
