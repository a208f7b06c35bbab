"""The one validated sample that every estimator works on."""

from dataclasses import dataclass, field

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves
from skfda_glht._tolerances import SAME_WEIGHTS_DECIMALS, SUM_ROUNDING

from .curves.template import Template
from .design.matrix import LabelledModel
from .layout import Layout


@dataclass(frozen=True, eq=False)
class Sample:
    """Curves in complete groups, or as a linear model, or both.

    In `subjects`, each subject's conditions are laid end to end. It is None for incomplete data.
    There is a `labelled_model` unless the means of those groups are all that is fitted.
    """

    layout: Layout
    point_order: Indices | None  # where each ascending grid point stood as given; None if sorted
    subjects: GroupedCurves | None = None
    codes: Indices | None = None  # the group of each subject
    labelled_model: LabelledModel | None = None
    covariates: Floats | None = None  # centred, of each subject, if none varies within subjects
    template: Template | None = None  # how X was labelled
    _derived: dict[tuple[bytes, int | None], GroupedCurves] = field(default_factory=dict)

    @property
    def is_complete_groups(self) -> bool:
        """Whether there are no covariates, missing visits or gaps."""
        return self.labelled_model is None

    @property
    def has_gaps(self) -> bool:
        """Whether some curve lacks some grid point."""
        return self.labelled_model is not None and self.labelled_model.linear.has_gaps

    def cells_needed(self, weights: Floats) -> Indices:
        """Return the cells that must be observed at a point for a contrast to be tested there."""
        return np.flatnonzero(weights.any(axis=0))

    def curves(self, within: Floats | None, channel: int | None) -> GroupedCurves:
        """Return the subjects' curves for orthonormal rows over the conditions, and a channel.

        None stands for the conditions as they are, or for all channels. Equal requests get the
        same object, through which hypotheses share their products.
        """
        assert self.subjects is not None
        if within is None and channel is None:
            return self.subjects
        key = (_as_key(within), channel)
        if key not in self._derived:
            self._derived[key] = self._derive(self.subjects, within, channel)
        return self._derived[key]

    def _derive(
        self, subjects: GroupedCurves, within: Floats | None, channel: int | None
    ) -> GroupedCurves:
        assert self.codes is not None
        channels = slice(None) if channel is None else slice(channel, channel + 1)
        if within is None:
            copies = 1
            values = subjects.values[:, :, channels]
            magnitudes = None
        else:
            copies = len(within)
            values = _contrast_curves(subjects, within, channels)
            magnitudes = _contrast_magnitudes(subjects, within, channels)
        return group_curves(
            np.ascontiguousarray(values),
            self.codes,
            subjects.root_weights[: copies * self.layout.grid.size],
            subjects.resolution,
            copies,
            magnitudes,
        )


def _as_key(within: Floats | None) -> bytes:
    """Return the same bytes for rows that differ only by rounding."""
    if within is None:
        return b""
    rounded = within.round(SAME_WEIGHTS_DECIMALS) + 0.0  # the sum turns -0 into 0
    return rounded.tobytes()


def _contrast_curves(subjects: GroupedCurves, within: Floats, channels: slice) -> Floats:
    """Return each subject's contrasts over its conditions, laid end to end."""
    values = subjects.values[:, :, channels]
    n_subjects, _, n_channels = values.shape
    used = np.flatnonzero(within.any(axis=0))
    conditions = values.reshape(n_subjects, subjects.copies, -1)[:, used]
    # Differences from the first condition make a subject's own level cancel exactly. That condition
    # then takes the sum of a row's weights.
    conditions[:, 1:] -= conditions[:, :1]
    rows = within[:, used]
    totals = rows.sum(axis=1)
    rows[:, 0] = np.where(np.abs(totals) > SUM_ROUNDING, totals, 0)
    return (rows @ conditions).reshape(n_subjects, -1, n_channels)


def _contrast_magnitudes(subjects: GroupedCurves, within: Floats, channels: slice) -> Floats:
    """Return the size of the values behind each group's contrasts, whose rounding they keep."""
    assert subjects.variances is not None
    mean_squares = (subjects.means**2 + subjects.variances)[:, :, channels]
    n_groups, _, n_channels = mean_squares.shape
    squares = within**2 @ mean_squares.reshape(n_groups, subjects.copies, -1)
    return np.sqrt(squares).reshape(n_groups, -1, n_channels)
