"""A hypothesis with its result: the one thing that estimators keep and reports read."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.design.meaning import Coefficient
from skfda_glht._sample.layout import Layout
from skfda_glht._storage.records import record

from .statement import Statement


@record("outcome")
@dataclass(frozen=True, eq=False)
class Outcome:
    """All that a fitted test holds. Later changes of its parameters do not reach it."""

    layout: Layout
    statement: Statement
    result: Any  # from the statistics layer: names, statistics, p_values, effect_size and more
    statistic: str
    alpha: float
    involved: int | None = None  # subjects in the hypothesis; None in format 1
    dominant: tuple[Hashable, float] | None = None  # a subject, and its part of the leverage
    least_value: float | None = None  # in the channels tested, if the test looked for it
    effect_size_is_corrected: bool = False  # for the number of channels
    # (tested points, p): where a channel's own covariate leaves it no test, though others have one.
    untested_channels: Mask | None = None

    @property
    def grid(self) -> Grid:
        """The grid with the channels that were tested."""
        return self.layout.grid.for_channel(self.statement.channel)

    @property
    def right_side(self) -> Floats | None:
        """The null value as (rows, M, channels tested), or None for zero."""
        return self.statement.right_side(self.layout.grid)

    @property
    def p_value(self) -> float:
        """The p-value of the chosen statistic, not adjusted for any other hypothesis."""
        return self.result.p_values[self.result.names.index(self.statistic)]

    @property
    def row_names(self) -> list[str]:
        """The names of the contrast's rows."""
        return self.statement.contrast.row_names(self.layout.names)

    @property
    def coefficients(self) -> list[Coefficient]:
        """In a regression, the coefficient that each row picks; otherwise there are none."""
        if self.layout.weighs_cells:
            return []
        columns = self.statement.contrast.weights.argmax(axis=1)
        return [self.layout.coefficient_facts[column] for column in columns]

    @property
    def n_subjects(self) -> int:
        """The number of subjects that the hypothesis involves."""
        if self.involved is not None:
            return self.involved
        design = self.layout.design
        groups = design.groups_in(self.statement.contrast.weights)
        return int(design.sizes[design.table[groups, 0]].sum())
