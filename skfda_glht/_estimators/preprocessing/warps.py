"""Find one warp a curve with scikit-fda's elastic registration, which takes one channel.

The channels are first added up to a *guide*, a smoothed curve without units. Positions run from 0
to 1, and a warp gives, for each point of the template, the position at which a curve gets there.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d
from skfda import FDataGrid
from skfda.preprocessing.registration import FisherRaoElasticRegistration

from skfda_glht._arguments.limits import MAX_REGISTERED_POINTS
from skfda_glht._arrays import Floats, Mask
from skfda_glht._reporting.progress import Progress
from skfda_glht._tolerances import GUIDE_DECIMALS

TEMPLATE_ROUNDS = 2
_CELLS_A_BATCH = 100_000  # of the dynamic programmes between two steps of a progress bar
_ROUNDINGS_OFF_A_LINE = 4
_MOST_REFINEMENT = 3  # of an uneven grid, as a factor of its number of points

# Widths of the smoothing are standard deviations of a Gaussian kernel, in steps of the grid.
_LEAST_WIDTH = 1.0
_MOST_WIDTH_SHARE = 0.025  # of all steps
_WIDTHS_TRIED = 8
_WIDENING_FOR_SLOPES = 2  # which are aligned, and need more smoothing than values do
_KERNEL_REACH = 4  # in widths


def is_straight(values: Floats, points: Floats, resolution: float) -> Mask:
    """Mark, as (n, p), the curves that are a straight line up to rounding."""
    first, last = values[:, :1], values[:, -1:]
    lines = first + (last - first) * points[:, np.newaxis]
    rounding = _ROUNDINGS_OFF_A_LINE * resolution * np.abs(values).max(axis=1)
    return np.asarray(np.abs(values - lines).max(axis=1) <= rounding)


def guide_weights(values: Floats) -> Floats:
    """Return the weight of each channel in the guide. None of them may be flat.

    Each is scaled to steps of one size, and counts by the part of them that the curves share, so
    that a channel of noise counts little. Its sign keeps it from cancelling the others.
    """
    ranges = np.ptp(values, axis=1).max(axis=0)  # which keep the squares within doubles
    steps = np.diff(values, axis=1) / ranges
    sizes = np.sqrt(np.mean(steps**2, axis=(0, 1)))
    shared_steps = steps.mean(axis=0) / sizes
    shares = np.sqrt(np.mean(shared_steps**2, axis=0))
    if not shares.any():
        shares = np.ones_like(shares)
    leading_direction = np.linalg.svd(shared_steps, full_matrices=False).Vh[0]
    weights = np.copysign(shares, leading_direction) / sizes
    rise_and_fall = np.abs(steps @ weights).sum(axis=1).mean()
    return weights / ranges / rise_and_fall


def smoothing_width(curves: Floats) -> float:
    """Choose one width for all curves (n, M), by generalised cross-validation.

    Without smoothing the noise would be aligned too, and a noisier group would seem to differ.
    """
    n_points = curves.shape[1]
    widths = np.geomspace(
        _LEAST_WIDTH, max(_MOST_WIDTH_SHARE * n_points, _LEAST_WIDTH), _WIDTHS_TRIED
    )
    scores = []
    for width in widths / _WIDENING_FOR_SLOPES:
        own_weight = gaussian_filter1d(np.ones(1), width, mode="constant")[0]
        scores.append(np.mean((curves - _smooth(curves, width)) ** 2) / (1 - own_weight) ** 2)
    return float(widths[np.argmin(scores)])


def _smooth(curves: Floats, width: float) -> Floats:
    """Smooth curves that are mirrored about their ends, which so keep their values and slopes."""
    reach = int(_KERNEL_REACH * width) + 1
    padded = np.pad(curves, ((0, 0), (reach, reach)), mode="reflect", reflect_type="odd")
    return np.asarray(gaussian_filter1d(padded, width, axis=1)[:, reach:-reach])


def even_points(points: Floats) -> Floats:
    """Return the even grid on which warps are sought, with about the usual step of the given one.

    The search pairs grid points with grid points, so an uneven grid would rule out many warps.
    """
    n_points = round(1 / float(np.median(np.diff(points)))) + 1
    most = min(_MOST_REFINEMENT * len(points), MAX_REGISTERED_POINTS)
    return np.linspace(0, 1, np.clip(n_points, len(points), most))


def add_up(values: Floats, points: Floats, weights: Floats) -> Floats:
    """Return the weighted sums of the channels on the even grid, from a start of 0."""
    sums = (values - values[:, :1]) @ weights
    even = even_points(points)
    return warp(sums, points, np.broadcast_to(even, (len(sums), len(even))))


def guide_curves(sums: Floats, width: float) -> Floats:
    """Return the guides, one a row.

    Where curves are flat many warps are equally good, and rounding would choose among them. So the
    digits that depend on the channels' units are dropped.
    """
    return np.round(_smooth(sums, width), GUIDE_DECIMALS)


def mean_shape(guides: Floats, penalty: float, progress: Progress) -> Floats:
    """Return a template: the mean of the guides, sharpened by aligning them to it in rounds."""
    points = np.linspace(0, 1, guides.shape[1])
    template = guides.mean(axis=0)
    for _ in range(TEMPLATE_ROUNDS):
        warps = find_warps(guides, template, penalty, progress)
        template = warp(guides, points, centred(warps, warps.mean(axis=0), points)).mean(axis=0)
    return template


def count_batches(n_curves: int, n_points: int) -> int:
    """Return the number of steps that `find_warps` counts."""
    return min(n_curves, 1 + n_curves * n_points**2 // _CELLS_A_BATCH)


def find_warps(guides: Floats, template: Floats, penalty: float, progress: Progress) -> Floats:
    """Return the warps (n, M) that bring the guides closest to the template."""
    points = np.linspace(0, 1, len(template))
    target = FDataGrid(np.round(template, GUIDE_DECIMALS)[np.newaxis], points)
    if not np.ptp(target.data_matrix):
        raise ValueError(
            "The curves have no common features to align: their mean is flat, as that of "
            "residuals is. Register the curves before they are centred."
        )
    registration = FisherRaoElasticRegistration(template=target, penalty=penalty).fit(target)
    warps = []
    for batch in progress.track(np.array_split(guides, count_batches(*guides.shape))):
        registration.transform(FDataGrid(batch, points))
        warps.append(registration.warping_.data_matrix[:, :, 0])
    return np.concatenate(warps)


def centred(warps: Floats, mean_warp: Floats, points: Floats) -> Floats:
    """Return warps of the even grid at any points, with each feature where it occurs on average."""
    even = np.linspace(0, 1, len(mean_warp))
    in_template = np.interp(points, mean_warp, even)
    centred_warps = np.array([np.interp(in_template, even, each) for each in warps])
    centred_warps[:, [0, -1]] = 0, 1
    return centred_warps


def warp(values: Floats, points: Floats, warps: Floats) -> Floats:
    """Read each curve at the positions of its warp, by cubics that never overshoot."""
    with np.errstate(over="ignore"):  # SciPy divides by the slopes of nearly flat stretches
        pairs = zip(values, warps, strict=True)
        warped = np.array([PchipInterpolator(points, curve)(where) for curve, where in pairs])
    warped[:, [0, -1]] = values[:, [0, -1]]  # without rounding, as curves often share an end
    return warped
