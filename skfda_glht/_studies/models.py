"""Samples of any size from pilot data or a model, with a stated effect added."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.labels import place_of
from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.null_values.reader import on_grid
from skfda_glht._sample.alignment import align
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.reader import read_curves
from skfda_glht._sample.design.factors import Design, read_design
from skfda_glht._sample.read_groups import read_sample
from skfda_glht._statistics.models.groups.model import slices

from .forms import Form
from .samplers import Drawn, Sampler, draw, unpack


@dataclass(frozen=True, eq=False)
class PilotModel:
    """Gaussian curves with each pilot group's own sample covariance."""

    form: Form
    design: Design
    means: Floats
    roots: list[Floats]  # (rank, M * p) for each group

    @property
    def n_groups(self) -> int:
        """The number of groups."""
        return len(self.roots)

    def __call__(self, sizes: Sequence[int], rng: np.random.Generator) -> Drawn:
        """Draw groups of these sizes."""
        codes = np.arange(self.n_groups).repeat(sizes)
        errors = [
            rng.standard_normal((n, len(r))) @ r for n, r in zip(sizes, self.roots, strict=True)
        ]
        values = self.means[codes] + np.vstack(errors).reshape(len(codes), *self.means.shape[1:])
        labels = self.design.labels(codes)
        return Drawn(self.form.wrap(values), labels.iloc[:, 0] if labels.shape[1] == 1 else labels)

    def in_other_form(self) -> "PilotModel":
        """Return the model that gives an FDataGrid for an array, and the reverse."""
        return replace(self, form=self.form.other())


def fit_pilot(pilot: Any, effect: Any) -> PilotModel:
    """Keep the pilot's covariances, and its means too unless an effect is stated."""
    X, y, subjects, covariates = unpack(pilot)
    if covariates is not None:
        raise ValueError(
            "Pilot data with covariates are not supported. Pass (X, y) to plan without them, or "
            "a model function that returns (X, y, subjects, covariates)."
        )
    sample = read_sample(X, y, subjects, "trapezoid")
    layout, curves = sample.layout, sample.curves(None, None)
    if curves.copies > 1:
        raise ValueError(
            "Pilot data with repeated measures are not supported. Pass the paired differences "
            "with y=None, or a model function that returns (X, y, subjects)."
        )
    if curves.sizes.min() < 4:
        small = layout.design.classes[curves.sizes.argmin()]
        raise ValueError(f"Pilot group {small!r} has fewer than 4 subjects. Drop it, or add more.")
    residuals = curves.residuals(np.arange(len(curves.sizes))).reshape(len(curves.order), -1)
    roots = [residuals[rows] / np.sqrt(rows.stop - rows.start - 1) for rows in slices(curves.sizes)]
    means = layout.means
    if effect is not None:
        means = read_effect(effect, layout.design, layout.grid, sample.point_order)
    return PilotModel(Form.of(X, layout.grid, sample.point_order), layout.design, means, roots)


@dataclass(frozen=True, eq=False)
class StatedModel:
    """A user's model, with an effect added to what it draws."""

    model: Sampler
    effect: Any
    order: Sequence[Hashable] = ()  # the labels of the cells, as the sizes list their groups
    other_form: bool = False

    def __call__(self, sizes: Sequence[int], rng: np.random.Generator) -> Drawn:
        """Draw groups of these sizes."""
        drawn = draw(self.model, rng, sizes)
        if self.effect is None:
            return drawn
        X, y, subjects, covariates = align(*drawn)
        curves = read_curves(X)
        design, placement = read_design(y, None, curves.values.shape)
        shifts = read_effect(self.effect, design, curves.grid, curves.point_order)
        if set(self.order) == set(design.classes):
            shifts = shifts[[self.order.index(label) for label in design.classes]]
        form = Form.of(X, curves.grid, curves.point_order)
        shifted = (form.other() if self.other_form else form).wrap(
            curves.values + shifts[placement.groups]
        )
        if isinstance(shifted, pd.DataFrame):
            shifted.index = X.index
        return Drawn(shifted, y, subjects, covariates)

    def in_other_form(self) -> "StatedModel":
        """Return the model that gives an FDataGrid for an array, and the reverse."""
        return replace(self, other_form=True)


def state_model(model: Sampler, effect: Any, sizes: Sequence[int]) -> StatedModel:
    """Find which label goes with which size, unless the effect names its groups."""
    if effect is not None and not isinstance(effect, Mapping):
        # One draw with groups of distinct sizes shows it, however the model orders its curves.
        for trial in (tuple(range(max(sizes), max(sizes) + len(sizes))), tuple(sizes)):
            with suppress(Exception):  # a model may refuse these; its other faults show in the runs
                return StatedModel(model, effect, _order_of_cells(model, trial))
    return StatedModel(model, effect)


def _order_of_cells(model: Sampler, sizes: tuple[int, ...]) -> list[Hashable]:
    X, y, subjects, _ = align(*draw(model, np.random.default_rng(0), sizes))
    design, placement = read_design(y, subjects, read_curves(X).values.shape)
    counts, groups = design.sizes[design.table[:, 0]], placement.groups
    if len(set(sizes)) == len(sizes) and sorted(counts) == sorted(sizes):
        order = [counts.tolist().index(size) for size in sizes]
    elif np.count_nonzero(np.diff(groups)) < len(counts):  # one group after another
        order = pd.unique(groups).tolist()
    else:
        return []
    cells = np.empty(len(design.classes), dtype=np.intp)
    cells[design.table] = design.table[order]
    return [design.classes[cell] for cell in cells]


def read_effect(effect: Any, design: Design, grid: Grid, point_order: Any) -> Floats:
    """Return the shift of each group's mean, of shape (groups, M, p)."""

    def curves(given: Any, n_rows: int) -> Floats:
        if callable(given) and not isinstance(given, FData):
            values = np.asarray(given(*np.meshgrid(*grid.points, indexing="ij")))
            if values.shape == grid.shape:
                values = values[..., np.newaxis]
            return on_grid(values, n_rows, grid, None, "effect")
        return on_grid(given, n_rows, grid, point_order, "effect")

    shifts = np.zeros((len(design.classes), grid.size, len(grid.channel_names)))
    if isinstance(effect, Mapping):
        for label, given in effect.items():
            shifts[place_of(label, design.classes, "effect")] = curves(given, 1)[0]
    else:
        values = curves(effect, len(shifts))
        shifts[-len(values) :] = values
    return shifts
