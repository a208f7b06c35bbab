"""The simulation design of Zhu's paper."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from skfda import FDataGrid
from sklearn.utils import Bunch

from skfda_glht._arguments.parameters import check_choice, check_count, read_seed
from skfda_glht._arrays import Floats

_DESCRIPTION = """Curves from the simulation design of Zhu's paper

Channel l of a curve in group i is its mean plus c_l times the sum over r of
sqrt(variances[i] * rho**r) e_lr psi_r(t). The psi_r are the Fourier basis on [0, 1], c_l is
proportional to l with squares that sum to 1, and the scores e_lr are independent with unit
variance. The later half of the groups has delta (1 + 2t + 3t^2 + 4t^3) / sqrt(30) added to the
last channel.
"""
_T_DEGREES_OF_FREEDOM = 8
_CHI2_DEGREES_OF_FREEDOM = 4


def _normal_scores(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    return rng.standard_normal(shape)


def _t_scores(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    variance = _T_DEGREES_OF_FREEDOM / (_T_DEGREES_OF_FREEDOM - 2)
    return rng.standard_t(_T_DEGREES_OF_FREEDOM, shape) / np.sqrt(variance)


def _chi2_scores(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    mean = _CHI2_DEGREES_OF_FREEDOM
    variance = 2 * _CHI2_DEGREES_OF_FREEDOM
    return (rng.chisquare(_CHI2_DEGREES_OF_FREEDOM, shape) - mean) / np.sqrt(variance)


# Each draws independent scores with mean 0 and variance 1.
_DRAW_SCORES = {"normal": _normal_scores, "t": _t_scores, "chi2": _chi2_scores}


def make_curves(
    group_sizes: Sequence[int] = (10, 12, 12, 15),
    *,
    n_points: int = 80,
    n_channels: int = 6,
    delta: float = 0.0,
    rho: float = 0.5,
    variances: float | Sequence[float] = 1.5,
    distribution: str = "normal",
    n_basis: int = 7,
    noise: float = 0.0,
    random_state: Any = None,
    return_X_y: bool = False,
) -> Bunch | tuple[FDataGrid, np.ndarray]:
    """Draw groups of curves from the simulation design of Zhu's paper.

    Each channel has its own independent scores. The paper prints one score for all channels,
    which would make them collinear; this reading reproduces its tables.

    Parameters
    ----------
    group_sizes : sequence of int, default=(10, 12, 12, 15)
        The number of curves in each group. Groups are labelled 0, 1 and so on.
    n_points : int, default=80
        The number of evenly spaced points on [0, 1].
    n_channels : int, default=6
        The number of channels. The paper's six mean curves repeat if there are more.
    delta : float, default=0.0
        The size of the shift in the last channel of the later half of the groups.
    rho : float, default=0.5
        The ratio of each variance component to the one before; small values make smooth curves.
    variances : float or sequence of float, default=1.5
        The variance scale of each group. The paper's S1 is 1.5, and S2 is (1.5, 2, 2.5, 3).
    distribution : {"normal", "t", "chi2"}, default="normal"
        The law of the scores: the paper's Models 1, 2 (t with 8 degrees of freedom) and 3
        (chi-squared with 4), all standardised.
    n_basis : int, default=7
        The number of Fourier functions that the variation spans.
    noise : float, default=0.0
        The standard deviation of white noise added at each point.
    random_state : int, Generator, RandomState or None, default=None
        The source of randomness.
    return_X_y : bool, default=False
        Return ``(data, target)`` instead of a Bunch.

    Returns
    -------
    Bunch or tuple
        ``data`` is an FDataGrid, ``target`` the group of each curve, ``means`` the true mean
        curves, and ``DESCR`` the model.

    Examples
    --------
    >>> X, y = make_curves((5, 8), n_channels=2, variances=(9, 1), random_state=0, return_X_y=True)
    >>> X.data_matrix.shape
    (13, 80, 2)
    """
    if np.ndim(group_sizes) != 1 or len(group_sizes) == 0:
        raise ValueError(f"group_sizes must list the size of each group; got {group_sizes!r}.")
    for size in group_sizes:
        check_count("Each group size", size)
    check_count("n_points", n_points)
    check_count("n_channels", n_channels)
    check_count("n_basis", n_basis)
    check_choice("distribution", distribution, _DRAW_SCORES)
    n_groups = len(group_sizes)
    if np.shape(variances) not in ((), (n_groups,)) or not np.all(np.asarray(variances) >= 0):
        raise ValueError(f"variances must be one number, or {n_groups}, none of them negative.")
    if not (rho > 0 and noise >= 0 and np.isfinite([rho, noise, delta]).all()):
        raise ValueError("rho must be positive, noise not negative, and both and delta finite.")

    rng = np.random.default_rng(read_seed(random_state))
    points = np.linspace(0, 1, n_points)
    y = np.repeat(np.arange(n_groups), group_sizes)
    means = _group_means(points, n_groups, n_channels, delta)

    # The errors are c_l * sum over r of sqrt(variances[i] * rho**r) e_lr psi_r(t), as in DESCR.
    scores = _DRAW_SCORES[distribution](rng, (len(y), n_basis, n_channels))
    channel_numbers = np.arange(1, n_channels + 1)
    scores *= channel_numbers / np.linalg.norm(channel_numbers)
    group_scales = np.sqrt(np.broadcast_to(variances, n_groups))
    scores *= group_scales[y, np.newaxis, np.newaxis]
    component_scales = np.sqrt(rho ** np.arange(1, n_basis + 1))
    values = (_fourier_basis(points, n_basis) * component_scales) @ scores
    values += means[y]
    if noise:
        values += noise * rng.standard_normal(values.shape)

    X = FDataGrid(values, grid_points=points)
    if return_X_y:
        return X, y
    return Bunch(data=X, target=y, means=FDataGrid(means, grid_points=points), DESCR=_DESCRIPTION)


def _group_means(points: Floats, n_groups: int, n_channels: int, delta: float) -> Floats:
    """Return the means, of shape (groups, points, channels), with the later groups shifted."""
    mean_curves = _mean_curves(points)
    curve_of_channel = np.arange(n_channels) % mean_curves.shape[1]
    means = np.tile(mean_curves[:, curve_of_channel], (n_groups, 1, 1))
    shift = delta * np.polyval([4, 3, 2, 1], points) / np.sqrt(30)
    means[n_groups // 2 :, :, -1] += shift
    return means


def _mean_curves(t: Floats) -> Floats:
    """Return the paper's six mean curves at the points `t`, one a column."""
    return np.column_stack(
        [
            np.sin(2 * np.pi * t**2) ** 5,
            np.cos(2 * np.pi * t**2) ** 5,
            np.cbrt(t) * (1 - t) - 5,
            np.sqrt(5) * t ** (2 / 3) * np.exp(-7 * t),
            np.sqrt(13 * t) * np.exp(-13 * t / 2),
            np.polyval([1.5, 3.4, 2.3, 1], t),
        ]
    )


def _fourier_basis(points: Floats, n_basis: int) -> Floats:
    """Return the columns 1, sqrt(2) sin(2 pi t), sqrt(2) cos(2 pi t), sqrt(2) sin(4 pi t), ..."""
    columns = np.arange(n_basis)
    frequencies = (columns + 1) // 2
    is_sine = columns % 2 == 1
    angles = 2 * np.pi * np.outer(points, frequencies)
    basis = np.sqrt(2) * np.where(is_sine, np.sin(angles), np.cos(angles))
    basis[:, 0] = 1
    return basis
