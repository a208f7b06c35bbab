"""What a fit notes beside its outcome, for the methods paragraph and for later arguments."""

from dataclasses import dataclass

from skfda_glht._arrays import Indices
from skfda_glht._sample.curves.template import Template
from skfda_glht._storage.records import record


@record("settings")
@dataclass(frozen=True, eq=False)
class Settings:
    """The circumstances of one fit."""

    version: str
    quadrature: str
    seed: int | None  # `random_state`, if that was a number
    point_order: Indices | None  # where each grid point stood in X, if any moved
    template: Template | None = None  # how X was labelled
