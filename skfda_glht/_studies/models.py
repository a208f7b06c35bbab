"""Samples of any size from pilot data or a model, with a stated effect added."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.labels import place_of
from skfda_glht._arrays import Floats, Indices
from skfda_glht._hypotheses.null_values.reader import on_grid
from skfda_glht._sample.alignment import align
from skfda_glht._sample.curves.covariate_curves import split_curves
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.reader import read_curves
from skfda_glht._sample.design.factors import Design, read_design
from skfda_glht._sample.read_groups import read_sample
from skfda_glht._statistics.models.groups.model import slices

from .forms import Form
from .samplers import Drawn, Sampler, draw, unpack

_SMALLEST_PILOT_GROUP = 4  # subjects


@dataclass(frozen=True, eq=False)
class PilotModel:
    """Gaussian curves with each pilot group's own sample covariance."""

    form: Form
    design: Design
    means: Floats  # (groups, points, channels)
    # For each group a matrix R, with one column a point and channel, whose covariance is R'R.
    covariance_roots: list[Floats]

    @property
    def n_groups(self) -> int:
        """The number of groups."""
        return len(self.covariance_roots)

    def __call__(self, sizes: Sequence[int], rng: np.random.Generator) -> Drawn:
        """Draw groups of these sizes."""
        groups = np.arange(self.n_groups).repeat(sizes)
        errors = [
            rng.standard_normal((size, len(root))) @ root
            for size, root in zip(sizes, self.covariance_roots, strict=True)
        ]
        shape = (len(groups), *self.means.shape[1:])
        values = self.means[groups] + np.vstack(errors).reshape(shape)
        factors = self.design.labels(groups)
        y = factors.iloc[:, 0] if factors.shape[1] == 1 else factors
        return Drawn(self.form.wrap(values), y)

    def in_opposite_form(self) -> "PilotModel":
        """Return the model that gives an FDataGrid for an array, and the reverse."""
        return replace(self, form=self.form.opposite())


def fit_pilot(pilot: Any, effect: Any) -> PilotModel:
    """Return the model with the pilot data's covariances, and their means or else the `effect`."""
    X, y, subjects, covariates = unpack(pilot)
    if covariates is not None:
        raise ValueError(
            "Pilot data with covariates are not supported. Pass (X, y) to plan without them, or "
            "a model function that returns (X, y, subjects, covariates)."
        )
    sample = read_sample(X, y, subjects, "trapezoid")
    layout = sample.layout
    curves = sample.curves(None)
    if curves.copies > 1:
        raise ValueError(
            "Pilot data with repeated measures are not supported. Pass the paired differences "
            "with y=None, or a model function that returns (X, y, subjects)."
        )
    if curves.sizes.min() < _SMALLEST_PILOT_GROUP:
        smallest = layout.design.classes[curves.sizes.argmin()]
        raise ValueError(
            f"Pilot group {smallest!r} has fewer than {_SMALLEST_PILOT_GROUP} subjects. Drop it, "
            "or add more."
        )

    all_groups = np.arange(len(curves.sizes))
    residuals = curves.residuals(all_groups).reshape(len(curves.order), -1)
    covariance_roots = [
        residuals[rows] / np.sqrt(size - 1)
        for rows, size in zip(slices(curves.sizes), curves.sizes.tolist(), strict=True)
    ]
    if effect is None:
        means = layout.means
    else:
        means = _read_effect(effect, layout.design, layout.grid, sample.point_order)
    form = Form.of(X, layout.grid, sample.point_order)
    return PilotModel(form, layout.design, means, covariance_roots)


@dataclass(frozen=True, eq=False)
class StatedModel:
    """A user's model, with an effect added to what it draws."""

    model: Sampler
    effect: Any
    # The labels of the cells, as the sizes list their groups; empty if that is not known.
    cell_order: Sequence[Hashable] = ()
    gives_opposite_form: bool = False

    def __call__(self, sizes: Sequence[int], rng: np.random.Generator) -> Drawn:
        """Draw groups of these sizes."""
        drawn = draw(self.model, rng, sizes)
        if self.effect is None:
            return drawn
        X, y, subjects, covariates = align(*drawn)
        curves = read_curves(X)
        # Read without subjects, each cell is a group of its own.
        design, placement = read_design(_labels_in(y), None, curves.values.shape)
        shifts = _read_effect(self.effect, design, curves.grid, curves.point_order)
        if set(self.cell_order) == set(design.classes):
            shift_of_cell = [self.cell_order.index(label) for label in design.classes]
            shifts = shifts[shift_of_cell]

        form = Form.of(X, curves.grid, curves.point_order)
        if self.gives_opposite_form:
            form = form.opposite()
        shifted = form.wrap(curves.values + shifts[placement.groups])
        if isinstance(shifted, pd.DataFrame):
            shifted.index = X.index
        return Drawn(shifted, y, subjects, covariates)

    def in_opposite_form(self) -> "StatedModel":
        """Return the model that gives an FDataGrid for an array, and the reverse."""
        return replace(self, gives_opposite_form=True)


def state_model(model: Sampler, effect: Any, sizes: Sequence[int]) -> StatedModel:
    """Return the model that adds an effect to what a user's function of the group sizes draws.

    An effect that does not name its groups follows the order of the sizes. So a trial draw, with
    groups of about these `sizes`, finds which label goes with which size.
    """
    if effect is None or isinstance(effect, Mapping):
        return StatedModel(model, effect)
    # One draw with groups of distinct sizes shows it, however the model orders its curves.
    distinct_sizes = range(max(sizes), max(sizes) + len(sizes))
    for trial_sizes in (distinct_sizes, sizes):
        with suppress(Exception):  # a model may refuse these; its other faults show in the runs
            return StatedModel(model, effect, _order_of_cells(model, tuple(trial_sizes)))
    return StatedModel(model, effect)


def _order_of_cells(model: Sampler, sizes: tuple[int, ...]) -> list[Hashable]:
    """Return the cells' labels with their groups in the order of the sizes, or [] if unknown."""
    drawn = draw(model, np.random.default_rng(0), sizes)
    X, y, subjects, _ = align(*drawn)
    design, placement = read_design(_labels_in(y), subjects, read_curves(X).values.shape)
    drawn_sizes = design.sizes[design.table[:, 0]].tolist()

    sizes_tell_groups = len(set(sizes)) == len(sizes) and sorted(drawn_sizes) == sorted(sizes)
    n_changes_of_group = np.count_nonzero(np.diff(placement.groups))
    if sizes_tell_groups:
        group_order = [drawn_sizes.index(size) for size in sizes]
    elif n_changes_of_group < len(drawn_sizes):  # one group after another
        group_order = pd.unique(placement.groups).tolist()
    else:
        return []
    # The table has a row of cells for each group, so the conditions keep their order.
    cells = np.empty(len(design.classes), dtype=np.intp)
    cells[design.table] = design.table[group_order]
    return [design.classes[cell] for cell in cells]


def _labels_in(y: Any) -> Any:
    """Return y without the curves that a formula may take from it, which make no cells."""
    others, curves = split_curves(y, "y")
    return None if curves and not list(others) else others


def _read_effect(effect: Any, design: Design, grid: Grid, point_order: Indices | None) -> Floats:
    """Return the shift of each cell's mean, of shape (cells, points, channels).

    A dict shifts the cells that it names. Otherwise there is one curve for each cell, or a single
    one for the last.
    """
    n_cells = len(design.classes)
    shifts = np.zeros((n_cells, grid.size, len(grid.channel_names)))
    if isinstance(effect, Mapping):
        for label, given in effect.items():
            shift = _effect_on_grid(given, 1, grid, point_order)[0]
            shifts[place_of(label, design.classes, "effect")] = shift
    else:
        last_shifts = _effect_on_grid(effect, n_cells, grid, point_order)
        shifts[-len(last_shifts) :] = last_shifts
    return shifts


def _effect_on_grid(given: Any, n_rows: int, grid: Grid, point_order: Indices | None) -> Floats:
    """Read an effect in any form that a null value takes, or as a function of the grid points."""
    if isinstance(given, FData) or not callable(given):
        return on_grid(given, n_rows, grid, point_order, "effect")
    coordinates = np.meshgrid(*grid.points, indexing="ij")
    values = np.asarray(given(*coordinates))
    if values.shape == grid.shape:
        values = values[..., np.newaxis]
    # These values are on the ascending grid already.
    return on_grid(values, n_rows, grid, point_order=None, name="effect")
