"""Two-channel samples of factorial, mixed and one-way designs, each as X, y and subjects."""

import numpy as np
import pandas as pd

from .noise import N_POINTS, group_labels, noise, per_curve
from .stress import GroupSetting, draw_groups

TERMS = ("a", "b", "a:b")
# The shape of every effect.
WAVE = 1.5 * np.sin(np.linspace(0, np.pi, N_POINTS))[:, np.newaxis]
_N_CHANNELS = 2


def waves(multiples: np.ndarray) -> np.ndarray:
    """Return one multiple of the `WAVE` for each curve."""
    return per_curve(multiples) * WAVE


def mean_curves(a_scores: np.ndarray, b_scores: np.ndarray, active: list[str]) -> np.ndarray:
    """Return the mean curves for two factors' centred scores, with the active terms alone."""
    scores_of_term = {"a": a_scores, "b": b_scores, "a:b": a_scores * b_scores}
    total = np.zeros(len(a_scores))
    for term in active:
        total += scores_of_term[term]
    return waves(total)


def two_by_three(active: list[str], kind: str, rng: np.random.Generator) -> tuple:
    """Draw cells of 6 to 16 subjects; the smallest has nine times the variance of the largest."""
    layout = GroupSetting(sizes=(6, 10, 14, 12, 8, 16), variances=(9, 4, 1, 2, 6, 1))
    a, b = np.divmod(group_labels(layout.sizes), 3)
    X = draw_groups(layout, kind, _N_CHANNELS, rng) + mean_curves(2 * a - 1, b - 1, active)
    return X, pd.DataFrame({"a": a, "b": b}), None


def mixed(active: list[str], kind: str, rng: np.random.Generator) -> tuple:
    """Draw 9 noisy and 14 subjects at three times, as a random walk with unequal steps."""
    sizes = (9, 14)
    step_sizes = (1, 0.5, 2)
    walks = []
    for group, (size, scale) in enumerate(zip(sizes, (2, 1), strict=True)):
        steps = [step * noise(kind, size, _N_CHANNELS, rng, group=group) for step in step_sizes]
        walks.append(scale * np.cumsum(steps, axis=0))
    by_subject_and_time = np.concatenate(walks, axis=1).swapaxes(0, 1)

    subjects, time = np.divmod(np.arange(sum(sizes) * len(step_sizes)), len(step_sizes))
    groups = group_labels(sizes)[subjects]
    X = by_subject_and_time.reshape(-1, N_POINTS, _N_CHANNELS)
    X = X + mean_curves(2 * groups - 1, time - 1, active)
    return X, pd.DataFrame({"a": groups, "b": time}), subjects


def one_way(shifts: tuple[int, ...], kind: str, rng: np.random.Generator) -> tuple:
    """Draw five groups of 7 to 20 subjects, the smallest the noisiest."""
    layout = GroupSetting(sizes=(7, 9, 12, 15, 20), variances=(9, 6, 4, 2, 1))
    y = group_labels(layout.sizes)
    return draw_groups(layout, kind, _N_CHANNELS, rng) + waves(np.array(shifts)[y]), y, None
