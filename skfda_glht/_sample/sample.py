"""The one validated sample that every estimator works on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves
from skfda_glht._statistics.models.huber.fit import HuberFit, fit_centres
from skfda_glht._statistics.models.huber.rows import rows_of
from skfda_glht._statistics.models.huber.scales import has_swamping_value
from skfda_glht._statistics.models.model import Model
from skfda_glht._tolerances import SAME_WEIGHTS_DECIMALS, SUM_ROUNDING

from .curves.template import Template
from .design.factors import Placement
from .design.matrix import LabelledModel
from .layout import Layout


@dataclass(frozen=True, eq=False)
class Sample:
    """Curves in complete groups, or as a linear model, or both.

    In `subjects`, each subject's conditions are laid end to end. It is None for incomplete data.
    There is a `labelled_model` unless the means of those groups are all that is fitted.

    For a test of one channel the models hold that channel alone, and the layout all of them. If
    every channel is tested alone, there are no models but those of the samples in `channels`.
    """

    layout: Layout
    point_order: Indices | None  # where each ascending grid point stood as given; None if sorted
    subjects: GroupedCurves | None = None
    codes: Indices | None = None  # the group of each subject
    labelled_model: LabelledModel | None = None
    covariates: Floats | None = None  # centred, of each subject, if none varies within subjects
    template: Template | None = None  # how X was labelled
    values: Floats | None = None  # of the curves that are used, perhaps the caller's own array
    given: Placement | None = None  # of the curves in their cells, before any was left out
    subject_numbers: Indices | None = None  # among those given, in the models' order
    channels: Sequence["Sample"] = ()
    huber_fits: dict[Model, HuberFit] = field(default_factory=dict)  # those made so far
    _derived: dict[bytes, GroupedCurves] = field(default_factory=dict, init=False)

    def for_channel(self, channel: int | None) -> "Sample":
        """Return the sample on which a hypothesis about this channel is tested."""
        return self.channels[channel] if self.channels and channel is not None else self

    def count_given(self, cells: Indices) -> int:
        """Count the subjects who were given in any of these cells, left out or not."""
        assert self.given is not None
        return len(np.unique(self.given.owners[np.isin(self.given.cells, cells)]))

    @cached_property
    def least_value(self) -> float:
        """The smallest value in the curves that are used."""
        assert self.values is not None
        return float(np.fmin.reduce(self.values, axis=None))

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

    def curves(self, within: Floats | None) -> GroupedCurves:
        """Return the subjects' curves for orthonormal rows over the conditions.

        None stands for the conditions as they are. Equal requests get the same object, through
        which hypotheses share their products.
        """
        assert self.subjects is not None
        if within is None:
            return self.subjects
        key = _as_key(within)
        if key not in self._derived:
            self._derived[key] = self._derive(self.subjects, within)
        return self._derived[key]

    def huber_fit(self, model: Model) -> HuberFit:
        """Return Huber's fit of one of the sample's models, which its hypotheses share."""
        if model not in self.huber_fits:
            if has_swamping_value(rows_of(model)):
                warn(
                    "A value of X is so far from the rest that their differences are lost in its "
                    "rounding, so Huber's centre and its p-values can be wrong. If it is a code "
                    "for a missing value, such as 1e20, replace it by NaN."
                )
            self.huber_fits[model] = fit_centres(model)
        return self.huber_fits[model]

    def _derive(self, subjects: GroupedCurves, within: Floats) -> GroupedCurves:
        assert self.codes is not None
        copies = len(within)
        return group_curves(
            np.ascontiguousarray(_contrast_curves(subjects, within)),
            self.codes,
            subjects.root_weights[: copies * len(subjects.root_weights) // subjects.copies],
            subjects.resolution,
            copies,
            _contrast_magnitudes(subjects, within),
        )


def _as_key(within: Floats) -> bytes:
    """Return the same bytes for rows that differ only by rounding."""
    rounded = within.round(SAME_WEIGHTS_DECIMALS) + 0.0  # the sum turns -0 into 0
    return rounded.tobytes()


def _contrast_curves(subjects: GroupedCurves, within: Floats) -> Floats:
    """Return each subject's contrasts over its conditions, laid end to end."""
    values = subjects.values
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


def _contrast_magnitudes(subjects: GroupedCurves, within: Floats) -> Floats:
    """Return the size of the values behind each group's contrasts, whose rounding they keep."""
    assert subjects.variances is not None
    mean_squares = subjects.means**2 + subjects.variances
    n_groups, _, n_channels = mean_squares.shape
    squares = within**2 @ mean_squares.reshape(n_groups, subjects.copies, -1)
    return np.sqrt(squares).reshape(n_groups, -1, n_channels)
