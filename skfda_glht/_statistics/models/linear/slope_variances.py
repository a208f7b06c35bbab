"""How the variance changes along a tested slope ("Spread along a slope" in linear-model.md)."""

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.groups.model import slices

_WITHIN = 0.75  # share of a contrast's squared weights that makes it a slope
_PENALTY = 2.0  # on the squared coefficients; one subject gives an information of about 1
_MOST_STEPS = 60
_LEAST = 1e-6  # of a subject's square, as a share of its stratum's mean


def is_slope(weights: Floats, sizes: Indices) -> bool:
    """Tell whether a contrast mostly compares the subjects of a stratum with one another.

    `weights` (subjects, q) are theirs in L, whose squares add up to q.
    """
    spread = sum(len(weights[part]) * weights[part].var(axis=0).sum() for part in slices(sizes))
    return bool(spread > _WITHIN * weights.shape[1])


def relative_variances(weights: Floats, squares: Floats, sizes: Indices) -> Floats:
    """Return each subject's fitted variance, with a mean of 1 in each stratum.

    `squares` are the subjects' squared residuals, and NaN where they are unknown.
    """
    lengths = np.linalg.norm(weights, axis=1, keepdims=True)
    features = np.hstack([weights, lengths]) / np.sqrt(np.mean(lengths**2))
    return np.concatenate([_fit(features[part], squares[part]) for part in slices(sizes)])


def _fit(features: Floats, squares: Floats) -> Floats:
    """Fit a penalised gamma regression with a log link, by damped Newton steps."""
    known = ~np.isnan(squares)
    if not squares[known].any():
        return np.ones(len(squares))
    squares = np.where(known, np.maximum(squares / squares[known].mean(), _LEAST), 1)
    features = features - features.mean(axis=0)
    slopes, penalty = np.zeros(features.shape[1]), _PENALTY * np.eye(features.shape[1])
    damping = 0.5
    for _ in range(_MOST_STEPS):
        ratios = squares * np.exp(-features @ slopes)
        ratios /= ratios.mean()
        curvature = features.T * (ratios + damping * (1 - ratios)) @ features + penalty
        step = np.linalg.solve(curvature, features.T @ ratios - penalty @ slopes)
        slopes += step
        if (damping := min(float(np.linalg.norm(step)), 0.5)) < 1e-11:
            break
    # Far out in a predictor's tail, the fit must not pass every square that was seen.
    fitted = np.exp((features @ slopes).clip(-30, 30))
    fitted = (fitted * np.mean(squares / fitted)).clip(squares.min(), squares.max())
    return fitted / fitted.mean()
