"""What each row of a contrast compares, and with which null value."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._hypotheses.contrasts.standard_rows import describe_row
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._sample.design.cells import factor_names
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.design.meaning import HeldFactor, LevelPair, Meaning


class Quantity(Enum):
    """What a row's name stands for."""

    CONTRAST = auto()
    MEAN = auto()  # of one sample
    COEFFICIENT = auto()
    PREDICTOR = auto()  # whose coefficient the row is


@dataclass(frozen=True)
class Direction:
    """What one row measures. The row rises where that exceeds its null value."""

    name: str
    quantity: Quantity
    null: float | None = 0  # None if it is not one number throughout
    meaning: Meaning | None = None  # only for a null value of 0
    robust: bool = False  # whether it is of Huber's centre, and not of the mean

    @property
    def pair(self) -> LevelPair | None:
        """The two levels that the row compares, if it does nothing else."""
        if self.meaning is None or self.meaning.slopes or len(self.meaning.pairs) != 1:
            return None
        return self.meaning.pairs[0]

    @property
    def slope(self) -> str | None:
        """The predictor whose slope the row is, if it is nothing else."""
        if self.meaning is None or self.meaning.pairs or len(self.meaning.slopes) != 1:
            return None
        return self.meaning.slopes[0]


def read_directions(outcome: Outcome) -> list[Direction]:
    """Return what each row of the contrast compares."""
    layout = outcome.layout
    if not layout.weighs_cells:
        return _coefficient_directions(outcome)

    contrast = outcome.statement.contrast
    directions = []
    for name, weights, null_curves in zip(
        outcome.row_names, contrast.weights, null_value(outcome), strict=True
    ):
        # Adding 0.0 turns -0.0 into 0.0.
        null = float(null_curves.flat[0]) + 0.0 if np.ptp(null_curves) == 0 else None
        if weights.tolist() == [1]:
            directions.append(Direction("mean", Quantity.MEAN, null, robust=layout.robust))
            continue
        text = describe_row(weights, layout.names) if contrast.names_are_equations else name
        meaning = _meaning(weights, layout.design) if null == 0 else None
        directions.append(Direction(text, Quantity.CONTRAST, null, meaning, layout.robust))
    return directions


def null_value(outcome: Outcome) -> Floats:
    """Return the null value as (rows, M, channels tested)."""
    right_side = outcome.right_side
    if right_side is not None:
        return right_side
    grid = outcome.grid
    n_rows = len(outcome.statement.contrast.weights)
    return np.broadcast_to(0.0, (n_rows, grid.size, len(grid.channel_names)))


def channel_names(outcome: Outcome) -> Sequence[str | None]:
    """Return the tested channels' names; None for a lone channel that has no name."""
    if tuple(outcome.layout.grid.channel_names) == (None,):
        return [None]
    return outcome.grid.channels


def _coefficient_directions(outcome: Outcome) -> list[Direction]:
    adjustment = outcome.layout.adjustment
    predictors = () if adjustment is None else adjustment.names
    directions = []
    for name, coefficient in zip(outcome.row_names, outcome.coefficients, strict=True):
        quantity = Quantity.PREDICTOR if name in predictors else Quantity.COEFFICIENT
        directions.append(
            Direction(name, quantity, meaning=coefficient.meaning, robust=outcome.layout.robust)
        )
    return directions


def _level_pair(design: Design, factor: int, first: int, second: int) -> LevelPair:
    """Return two levels of a factor, all given by their places."""
    name, levels = design.factors[factor].name, design.factors[factor].levels
    text = None if name is None else str(name)
    return LevelPair(text, levels[first], levels[second], design.factors[factor].within)


def _meaning(weights: Floats, design: Design) -> Meaning | None:
    """Recognise a product of differences between levels, or one cell less another."""
    used = np.flatnonzero(weights)
    if len(used) < 2:
        return None
    meaning = _product_of_differences(weights[used], design.cells[used], design)
    if meaning is None and len(used) == 2 and np.allclose(np.sort(weights[used]), [-1, 1]):
        first, second = design.classes[weights.argmax()], design.classes[weights.argmin()]
        return Meaning(pairs=(LevelPair(None, first, second),))
    return meaning


def _product_of_differences(weights: Floats, cells: Indices, design: Design) -> Meaning | None:
    """Read weights that, in each factor, take one level less another or average over some levels.

    `cells` has the level codes of the cells that have a weight. Any other weights give None.
    """
    levels = [np.unique(codes).tolist() for codes in cells.T]
    shape = [len(codes) for codes in levels]
    if len(cells) != np.prod(shape):
        return None
    crossed = weights[np.lexsort(cells.T[::-1])].reshape(shape)
    signs = np.sign(crossed)
    compared = [factor for factor in range(len(shape)) if np.ptp(signs, axis=factor).any()]
    if not compared or any(shape[factor] != 2 for factor in compared):
        return None
    blocks = [
        np.array([1.0, -1.0]) if factor in compared else np.full(size, 1 / size)
        for factor, size in enumerate(shape)
    ]
    sign = signs.flat[0]
    if not np.allclose(crossed, sign * functools.reduce(np.multiply.outer, blocks)):
        return None

    if sign < 0:
        levels[compared[0]].reverse()
    pairs = tuple(_level_pair(design, factor, *levels[factor]) for factor in compared)
    others = {factor: codes for factor, codes in enumerate(levels) if factor not in compared}
    return replace(_setting(design, others), pairs=pairs)


def _setting(design: Design, codes_of_factor: dict[int, list[int]]) -> Meaning:
    """Say which of these factors are held at some of their levels, and which are averaged over."""
    names = factor_names(design)
    held = []
    averaged_over = []
    for factor, codes in codes_of_factor.items():
        levels = design.factors[factor].levels
        if len(codes) < len(levels):
            held.append(HeldFactor(names[factor], tuple(levels[code] for code in codes)))
        elif len(levels) > 1:
            averaged_over.append(names[factor])
    return Meaning(held=tuple(held), averaged_over=tuple(averaged_over))
