"""Take the jumps out of angles."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from skfda import FDataGrid

from skfda_glht._arguments.parameters import is_finite_number
from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.reader import Curves
from skfda_glht._sample.curves.steps import Unwrapping
from skfda_glht._sample.missing.refusal import name_curves
from skfda_glht._statistics.preprocessing import branches
from skfda_glht._storage.records import record
from skfda_glht._storage.stored import published

from .base import CurveTransformer, Transformed, read_channels

_WAYS_OUT = (
    "Check that period is one turn in the data's units, and name only the angles in channels. "
    "Otherwise test their sines and cosines as two channels."
)


@record("learnt branch")
@dataclass(frozen=True, eq=False)
class _Learnt:
    period: float
    channels: list[int]  # that hold angles
    means: Floats  # (M, those channels), in turns


@published("skfda_glht.preprocessing")
class UnwrapAngles(CurveTransformer):
    """Remove the jumps of angles, so that 359 and 1 degrees differ by 2.

    Whole turns are added to bring each angle within half a turn of the circular mean of all curves
    at its point. That mean is followed along the grid, so curves may wind, and gaps stay NaN.

    Parameters
    ----------
    period : float, default=360
        One turn in the data's units: ``2 * np.pi`` for radians, or 24 for the hour of the day.
    channels : channel name or number, or a list of them, optional
        The channels that hold angles; all by default. The others pass unchanged.

    Attributes
    ----------
    circular_mean_ : FDataGrid
        The circular mean of the curves of `fit`, in those channels. Give any `null_value` of one
        sample in its turn, which is the one that changes the fewest values.

    Notes
    -----
    Angles are refused if no branch serves: if at some point they neither fit into half a turn nor
    have a mean resultant length of 0.5, or if a curve passes the side opposite the mean. The mean
    must move by less than half a turn between neighbouring points.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X = [[350, 359, 8], [352, 1, 10], [348, 357, 6]]
    >>> glht.preprocessing.UnwrapAngles().fit_transform(X).data_matrix[:, :, 0].tolist()
    [[350.0, 359.0, 368.0], [352.0, 361.0, 370.0], [348.0, 357.0, 366.0]]
    """

    def __init__(self, period: float = 360, *, channels: Any = None) -> None:
        self.period = period
        self.channels = channels

    def _learn(self, curves: Curves) -> _Learnt:
        if not is_finite_number(self.period) or self.period <= 0:
            raise ValueError(
                "period must be one turn in the data's units, such as 360 or 2 * numpy.pi; got "
                f"{self.period!r}."
            )
        period = float(self.period)
        channels = read_channels(self.channels, curves.grid, "channels")
        means = [_mean_of(curves, channel, period) for channel in channels]
        return _Learnt(period, channels, np.column_stack(means))

    def _apply(self, curves: Curves) -> Transformed:
        learnt: _Learnt = self._learnt
        grid = curves.grid
        values = curves.values.copy()
        histories = [grid.history(channel) for channel in range(len(grid.channels))]
        for channel, mean in zip(learnt.channels, learnt.means.T, strict=True):
            angles = values[:, :, channel] / learnt.period
            _check_on_branch(angles, mean, curves, channel)
            values[:, :, channel] -= learnt.period * branches.turns_from(angles, mean)
            histories[channel] += (Unwrapping(learnt.period),)
        return Transformed(values, replace(grid, histories=tuple(histories)))

    @property
    def circular_mean_(self) -> FDataGrid:
        """The circular mean of the curves of `fit`, in the channels that hold angles."""
        self._check_is_fitted()
        learnt: _Learnt = self._learnt
        grid = self._template.grid
        names = tuple(grid.channel_names[channel] for channel in learnt.channels)
        of_angles = Grid(grid.points, grid.axis_names, names)
        return of_angles.to_fdata(learnt.period * learnt.means[np.newaxis])


def _mean_of(curves: Curves, channel: int, period: float) -> Floats:
    """Return one channel's circular mean in turns, unless its angles are too widely spread."""
    grid = curves.grid
    angles = curves.values[:, :, channel] / period
    if np.isnan(angles).all():
        raise ValueError(f"X has only NaN in {grid.channels[channel]!r}. Drop that channel.")
    mean = branches.circular_mean(angles, grid.points[0])
    scattered = np.flatnonzero(branches.is_scattered(angles, mean))
    if len(scattered):
        raise ValueError(
            f"No branch serves the angles{_place_text(grid, channel, scattered[0])}: they are "
            f"spread round the circle of period {period:g}, so a difference between them would "
            f"depend on where it is cut. {_WAYS_OUT}"
        )
    _check_on_branch(angles, mean, curves, channel)
    return mean


def _check_on_branch(angles: Floats, mean: Floats, curves: Curves, channel: int) -> None:
    leaving, points = np.nonzero(branches.leaves_branch(angles, mean))
    if len(leaving):
        raise ValueError(
            f"No branch serves the angles{_place_text(curves.grid, channel, points.min())}: the "
            "side of the circle opposite their mean is crossed by "
            f"{name_curves(np.unique(leaving), curves.names)}, counting from 0. Correct or drop "
            f"any curve that is faulty. {_WAYS_OUT}"
        )


def _place_text(grid: Grid, channel: int, point: int) -> str:
    of_channel = f" of {grid.channels[channel]!r}" if len(grid.channels) > 1 else ""
    return f"{of_channel} at position {grid.position(point)}" if grid.size > 1 else of_channel
