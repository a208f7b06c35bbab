"""How the variance changes along a tested slope ("Spread along a slope" in linear-model.md)."""

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.strata import slices
from skfda_glht._tolerances import CONVERGED, LEAST_SQUARE_IN_A_LOG

_WITHIN_STRATA = 0.75  # the part of a contrast's squared weights that makes it a slope
_PENALTY = 2.0  # on the squared coefficients; one subject gives an information of about 1
_MOST_STEPS = 60
_MOST_DAMPING = 0.5
_LARGEST_EXPONENT = 30


def is_slope(weights: Floats, sizes: Indices) -> bool:
    """Tell whether a contrast mostly compares the subjects of a stratum with one another.

    `weights` (subjects, q) are theirs in the estimate, whose squares add up to q.
    """
    within = sum(len(weights[rows]) * weights[rows].var(axis=0).sum() for rows in slices(sizes))
    return bool(within > _WITHIN_STRATA * weights.shape[1])


def relative_variances(weights: Floats, squares: Floats, sizes: Indices) -> Floats:
    """Return each subject's fitted variance, with a mean of 1 in each stratum.

    `squares` are the subjects' squared residuals, and NaN where they are unknown. Their logarithm
    is modelled as linear in the subject's `weights` and in the length of those.
    """
    lengths = np.linalg.norm(weights, axis=1, keepdims=True)
    features = np.hstack([weights, lengths]) / np.sqrt(np.mean(lengths**2))
    return np.concatenate([_fit_stratum(features[rows], squares[rows]) for rows in slices(sizes)])


def _fit_stratum(features: Floats, squares: Floats) -> Floats:
    is_known = ~np.isnan(squares)
    if not squares[is_known].any():
        return np.ones(len(squares))
    relative = np.maximum(squares / squares[is_known].mean(), LEAST_SQUARE_IN_A_LOG)
    squares = np.where(is_known, relative, 1)
    features = features - features.mean(axis=0)
    exponents = features @ _gamma_regression(features, squares)
    fitted = np.exp(exponents.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))
    fitted = fitted * np.mean(squares / fitted)  # the intercept
    # Far out in a predictor's tail, the fit must not pass every square that was seen.
    fitted = fitted.clip(squares.min(), squares.max())
    return fitted / fitted.mean()


def _gamma_regression(features: Floats, squares: Floats) -> Floats:
    """Return the slopes of a penalised gamma regression with a log link, by damped Newton steps."""
    slopes = np.zeros(features.shape[1])
    penalty = _PENALTY * np.eye(features.shape[1])
    damping = _MOST_DAMPING
    for _ in range(_MOST_STEPS):
        ratios = squares * np.exp(-features @ slopes)
        ratios /= ratios.mean()
        gradient = features.T @ ratios - penalty @ slopes
        # Damping moves the observed curvature towards its expectation, where each ratio is 1.
        curvature = features.T * (ratios + damping * (1 - ratios)) @ features + penalty
        step = np.linalg.solve(curvature, gradient)
        slopes += step
        step_length = float(np.linalg.norm(step))
        if step_length < CONVERGED:
            break
        damping = min(step_length, _MOST_DAMPING)
    return slopes
