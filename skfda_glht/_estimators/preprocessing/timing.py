"""Split curves into how high they are and when."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from skfda import FDataGrid
from sklearn.utils import Tags

from skfda_glht._arguments.limits import MAX_REGISTERED_POINTS
from skfda_glht._arguments.parameters import check_progress, is_finite_number
from skfda_glht._arrays import Floats
from skfda_glht._phrases import count
from skfda_glht._reporting.progress import Progress
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.reader import Curves
from skfda_glht._sample.curves.steps import Registration
from skfda_glht._sample.missing.refusal import locate_first, name_curves
from skfda_glht._storage.records import record
from skfda_glht._storage.stored import published

from . import warps
from .base import CurveTransformer, Transformed, read_channels

TIMING = "timing"
_FEWEST_POINTS = 3  # that can bend
_PERCENT_OF_A_CYCLE = re.compile(r"(?=.*(%|percent))(?=.*\bcycle\b)", re.IGNORECASE)


@record("learnt template")
@dataclass(frozen=True, eq=False)
class _Learnt:
    step: Registration
    weights: Floats  # of the channels in the guide
    width: float  # of its smoothing
    template: Floats  # of the guides
    mean_warp: Floats  # of the fitted curves to it
    aligned_mean: Floats  # of those curves, (M, p)


@published("skfda_glht.preprocessing")
class AmplitudeAndTiming(CurveTransformer):
    """Higher, or later? Align curves in time, and keep their displacements as a channel.

    Each curve gets one warp for all its channels, by scikit-fda's elastic (Fisher-Rao)
    registration to a template of all curves. The result has the aligned channels, and then
    "timing": how much later than average the curve reaches each point, in the grid's units.

    Parameters
    ----------
    align_on : channel name or number, or a list of them, optional
        The channels that the warps are fitted to; all by default. Their units do not matter.
    penalty : float, default=0.01
        How much warping is held back. It has no units: at 0 noise and flat stretches are warped
        freely, and at 1 a delay is much understated.
    cycle : float, optional
        The length of one cycle in the grid's units, for a summary that gives delays in percent of
        it. It is 100 by default if the axis has a name such as "gait cycle (%)".
    progress : bool or "auto", default="auto"
        Whether to show a progress bar; "auto" does so for long runs.

    Attributes
    ----------
    template_ : FDataGrid
        The mean of the aligned curves of `fit`.

    Notes
    -----
    The split is a convention, and a change of shape leaks into timing. The ends are not moved, so
    timing is 0 there. The warps are fitted to a smoothed sum of the scaled channels, and applied
    to the curves as given. Time grows with the square of the grid's size.

    Examples
    --------
    >>> import numpy as np
    >>> import skfda_glht as glht
    >>> t = np.linspace(0, 1, 51)
    >>> X = np.exp(-(((t - np.array([[0.44], [0.5], [0.56]])) / 0.1) ** 2))
    >>> split = glht.preprocessing.AmplitudeAndTiming().fit_transform(X)
    >>> split.coordinate_names
    ('amplitude', 'timing')
    >>> split.data_matrix[[0, 2], 25, 1].round(2).tolist()
    [-0.06, 0.06]
    """

    def __init__(
        self,
        *,
        align_on: Any = None,
        penalty: float = 0.01,
        cycle: float | None = None,
        progress: bool | str = "auto",
    ) -> None:
        self.align_on = align_on
        self.penalty = penalty
        self.cycle = cycle
        self.progress = progress

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = False
        return tags

    def _learn(self, curves: Curves) -> _Learnt:
        learnt, _ = self._register(curves)
        return learnt

    def _learn_and_apply(self, curves: Curves) -> Transformed:
        self._learnt, transformed = self._register(curves)
        return transformed

    def _register(self, curves: Curves) -> tuple[_Learnt, Transformed]:
        """Find the template. Centring it takes the warps of these curves, which so come with it."""
        self._check_parameters()
        grid = curves.grid
        _check_grid(grid)
        _check_complete(curves)
        guides = _with_features(curves, read_channels(self.align_on, grid, "align_on"))
        weights = np.zeros(len(grid.channels))
        weights[guides] = warps.guide_weights(curves.values[:, :, guides])
        sums = warps.add_up(curves.values, _unit_points(grid), weights)
        width = warps.smoothing_width(sums)
        guide_curves = _guide_curves(sums, width, weights, curves)

        penalty = float(self.penalty)
        n_steps = warps.TEMPLATE_ROUNDS * warps.count_batches(*guide_curves.shape)
        with Progress(n_steps, "Finding the template", self.progress) as progress:
            template = warps.mean_shape(guide_curves, penalty, progress)
        found = self._find_warps(guide_curves, template, penalty)
        mean_warp = found.mean(axis=0)

        names = [grid.channels[channel] for channel in guides] if len(weights) > 1 else []
        step = Registration(len(found), tuple(names), penalty, self._cycle_of(grid))
        transformed = _split(curves, found, mean_warp, step)
        aligned_mean = transformed.values[:, :, :-1].mean(axis=0)
        return _Learnt(step, weights, width, template, mean_warp, aligned_mean), transformed

    def _apply(self, curves: Curves) -> Transformed:
        learnt: _Learnt = self._learnt
        _check_complete(curves)
        sums = warps.add_up(curves.values, _unit_points(curves.grid), learnt.weights)
        guides = _guide_curves(sums, learnt.width, learnt.weights, curves)
        found = self._find_warps(guides, learnt.template, learnt.step.penalty)
        return _split(curves, found, learnt.mean_warp, learnt.step)

    def _find_warps(self, guides: Floats, template: Floats, penalty: float) -> Floats:
        with Progress(warps.count_batches(*guides.shape), "Aligning", self.progress) as progress:
            return warps.find_warps(guides, template, penalty, progress)

    def _check_parameters(self) -> None:
        check_progress(self.progress)
        if not is_finite_number(self.penalty) or self.penalty < 0:
            raise ValueError(f"penalty must be a number of at least 0; got {self.penalty!r}.")
        if self.cycle is not None and not (is_finite_number(self.cycle) and self.cycle > 0):
            raise ValueError(
                "cycle must be the length of one cycle in the grid's units, such as 100, or None; "
                f"got {self.cycle!r}."
            )

    def _cycle_of(self, grid: Grid) -> float | None:
        if self.cycle is not None:
            return float(self.cycle)
        is_in_percent = _PERCENT_OF_A_CYCLE.match(str(grid.axis_names[0]))
        # A grid from 0 to 1 under such a name holds fractions.
        return 100.0 if is_in_percent and np.ptp(grid.points[0]) > 1 else None

    @property
    def template_(self) -> FDataGrid:
        """The mean of the aligned curves of `fit`."""
        self._check_is_fitted()
        return self._template.grid.to_fdata(self._learnt.aligned_mean[np.newaxis])


def _split(curves: Curves, found: Floats, mean_warp: Floats, step: Registration) -> Transformed:
    """Return the aligned channels and the timing, from the curves' warps to the template."""
    grid = curves.grid
    points = _unit_points(grid)
    centred = warps.centred(found, mean_warp, points)
    aligned = warps.warp(curves.values, points, centred)
    timing = (centred - points) * np.ptp(grid.points[0])

    names = ("amplitude",) if grid.channel_names == (None,) else grid.channel_names
    histories = [(*grid.history(channel), step) for channel in range(len(names))]
    histories.append((replace(step, is_timing=True),))
    return Transformed(
        np.dstack([aligned, timing]),
        replace(grid, channel_names=(*names, TIMING), histories=tuple(histories)),
    )


def _unit_points(grid: Grid) -> Floats:
    (points,) = grid.points
    return (points - points[0]) / (points[-1] - points[0])


def _check_grid(grid: Grid) -> None:
    if grid.size < _FEWEST_POINTS:
        raise ValueError(
            f"X has {count(grid.size, 'grid point')} (n_features = {grid.size}), too few to show "
            "anything that could be aligned. Test these values as they are."
        )
    if grid.size > MAX_REGISTERED_POINTS:
        raise ValueError(
            f"X has {grid.size:,} grid points, past the limit of {MAX_REGISTERED_POINTS:,} for "
            "registration, whose time and memory grow with their square. Smooth the curves onto a "
            "few hundred points first."
        )
    if TIMING in grid.channel_names:
        raise ValueError(
            f"X already has a channel named {TIMING!r}. Register curves only once, or rename it."
        )


def _check_complete(curves: Curves) -> None:
    gaps = np.isnan(curves.values)
    if gaps.any():
        raise ValueError(
            f"X contains NaN in {locate_first(gaps, curves.grid, curves.point_order, curves.names)}"
            ". A curve with a gap cannot be aligned, as a feature may lie in it. Drop such curves, "
            "or bridge short gaps first, as skfda_glht.from_curves does with max_gap."
        )


def _with_features(curves: Curves, channels: list[int]) -> list[int]:
    """Return the channels in which some curve bends, and refuse a curve that bends in none."""
    values = curves.values[:, :, channels]
    is_straight = warps.is_straight(values, _unit_points(curves.grid), curves.resolution)
    _refuse_featureless(is_straight.all(axis=1), curves)
    return np.array(channels)[~is_straight.all(axis=0)].tolist()


def _guide_curves(sums: Floats, width: float, weights: Floats, curves: Curves) -> Floats:
    _with_features(curves, np.flatnonzero(weights).tolist())
    guides = warps.guide_curves(sums, width)
    _refuse_featureless(np.ptp(guides, axis=1) == 0, curves)  # as where channels cancel
    return guides


def _refuse_featureless(is_featureless: Any, curves: Curves) -> None:
    featureless = np.flatnonzero(is_featureless)
    if len(featureless):
        raise ValueError(
            f"X has no features to align in {name_curves(featureless, curves.names)}, counting "
            "from 0: a flat or straight line has no timing. Drop such curves, choose other "
            "channels with align_on, or test the curves as they are."
        )
