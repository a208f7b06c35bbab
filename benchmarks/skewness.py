"""Other resampling schemes for skewed errors in a small, noisy group, where signs fall short.

All use `integral` on two groups and the same samples. None of them is in the package.
"""

import numpy as np
import pandas as pd

from .cells import Cell, percentages, run_cells, seed_of, show
from .scenarios import Stress

RUNS = 2000
RESAMPLES = 199
GOLDEN = (1 + np.sqrt(5)) / 2


def moments(curves: np.ndarray, weights: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the mean and its variance, for rows of multipliers and of their squares."""
    n, n_points, p = curves.shape
    mean = (weights @ curves.reshape(n, -1) / n).reshape(-1, n_points, p)
    second = np.tensordot(counts / n, curves.swapaxes(1, 2) @ curves, axes=1)
    return mean, (second - mean.swapaxes(1, 2) @ mean) / (n - 1)


def integral(
    groups: list[np.ndarray], weights: list[np.ndarray], squares: list[np.ndarray]
) -> np.ndarray:
    """Return tr(inv(E) B) for each resample."""
    (first, error), (second, other) = map(moments, groups, weights, squares)
    gap = first - second
    other += 1e-12 * np.eye(gap.shape[2])  # a resample may repeat one curve throughout
    return np.trace(np.linalg.solve(error + other, gap.swapaxes(1, 2) @ gap), axis1=1, axis2=2)


def p_values(X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> dict[str, float]:
    """Return the p-value of each scheme."""
    groups = [X[y == 0], X[y == 1]]
    ones = [np.ones((1, len(group))) for group in groups]
    observed = integral(groups, ones, ones)[0]
    centred = [group - group.mean(axis=0) for group in groups]
    gap = groups[0].mean(axis=0) - groups[1].mean(axis=0)
    variances = np.array([(c**2).sum() / (len(c) * (len(c) - 1)) for c in centred])

    def rank(curves: list[np.ndarray], weights: list[np.ndarray], power: int = 2) -> float:
        resampled = integral(curves, weights, [w**power for w in weights])
        return (1 + np.sum(resampled >= observed * (1 - 1e-9))) / (1 + RESAMPLES)

    def restricted(exponent: float) -> list[np.ndarray]:
        shares = variances**exponent / np.sum(variances**exponent)
        return [centred[0] + shares[0] * gap, centred[1] - shares[1] * gap]

    def multipliers(values: list[float], chance: float) -> list[np.ndarray]:
        return [rng.choice(values, (RESAMPLES, len(g)), p=[chance, 1 - chance]) for g in groups]

    signs = multipliers([-1, 1], 0.5)
    draws = [rng.multinomial(len(g), np.full(len(g), 1 / len(g)), RESAMPLES) for g in groups]
    found = {
        "signs": rank(restricted(1), signs),
        "Mammen's weights": rank(restricted(1), multipliers([1 - GOLDEN, GOLDEN], GOLDEN / 5**0.5)),
        "squared precision weights": rank(restricted(2), signs),
        "resampling within groups": rank(centred, draws, power=1),
    }
    return {
        **found,
        "mean of signs and resampling": (found["signs"] + found["resampling within groups"]) / 2,
    }


def measure(cell: Cell) -> pd.DataFrame:
    """Measure the schemes in one cell."""
    rng, sampler = np.random.default_rng(seed_of(cell)), Stress(**cell)
    return percentages(pd.DataFrame([p_values(*sampler(rng), rng) for _ in range(RUNS)]) <= 0.05)


def main() -> None:
    """Run what is missing and print the table."""
    layouts = ("6 20, small noisy", "5 30, small noisy", "5 5, equal")
    cells = [
        {"layout": layout, "kind": kind, "channels": channels}
        for kind in ("skewed", "normal")
        for layout in layouts
        for channels in (1, 2, 6)
    ]
    table = run_cells("skewness", cells, measure)
    show("Size", table.pivot_table("percent", ["kind", "layout", "channels"], "test", sort=False))


if __name__ == "__main__":
    main()
