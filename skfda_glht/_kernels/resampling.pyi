from collections.abc import Callable
from enum import IntEnum

from skfda_glht._arrays import Floats, Indices

WIDTH: int

class Sums:
    def __init__(
        self,
        curves: Floats,
        starts: Indices,
        mixing: Floats,
        subtracted: int,
        checkpoint: Callable[[], None],
        weights: Floats | None = None,
        columns: Indices | None = None,
        scales: Floats | None = None,
    ) -> None: ...

class Moment(IntEnum):
    GIVEN = 0
    IDENTITY = 1
    WEIGHTED = 2

def traces(
    sums: Sums, moment: Moment, second: Floats | None, direction: Floats | None, whole: bool
) -> Floats: ...
def integrals(sums: Sums, weights: Floats, second: Floats) -> Floats: ...
def integral_totals(sums: Sums, weights: Floats) -> Floats: ...
def wide_integrals(
    sums: Floats, rotation: Floats, lengths: Floats, weights: Floats, second: Floats
) -> Floats: ...
def multiply_rows(rows: Floats, lower: Floats) -> None: ...
