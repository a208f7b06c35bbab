"""A hypothesis in the user's terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.sample import Sample
from skfda_glht._storage.records import record

from .contrasts.level_names import Factors
from .contrasts.reader import Contrast, read_contrast
from .null_values.reader import read_null_value


@record("statement")
@dataclass(frozen=True, eq=False)
class Statement:
    """A hypothesis in the user's terms: ``contrast @ cell means = null_value``."""

    contrast: Contrast
    null_value: Floats | None = None  # broadcasts to (rows, M, p); None is zero
    channel: int | None = None  # the only channel tested, if not all
    name: str | None = None  # in a family
    place: tuple[str, str, str] | None = None  # panel, row and column in a post hoc matrix

    @property
    def bootstrap_line(self) -> str:
        """What to type to test this by the bootstrap."""
        return "BootstrapGLHT()" if self.name is None else "test=BootstrapGLHT()"

    def refusal(self, reason: str) -> ValueError:
        """Return the error for a reason not to test this, which in a family names it."""
        if self.name is None:
            return ValueError(reason)
        return ValueError(f"Cannot test {self.name!r}. {reason}")

    def right_side(self, grid: Grid) -> Floats | None:
        """Return the null value as (rows, M, channels tested), or None for zero."""
        if self.null_value is None:
            return None
        shape = (len(self.contrast.weights), grid.size, len(grid.channel_names))
        values = np.broadcast_to(self.null_value, shape)
        return values if self.channel is None else values[:, :, [self.channel]]


def read_statement(contrast: Any, null_value: Any, sample: Sample) -> Statement:
    """Validate an estimator's `contrast` and `null_value` against the sample."""
    design = sample.layout.design
    classes = design.classes
    rows = read_contrast(contrast, classes, Factors([factor.name for factor in design.factors]))
    if len(classes) == 1 and null_value is None and not isinstance(contrast, str):
        raise ValueError(
            "With y=None or one class only, this is the one-sample test, which needs an explicit "
            "null_value, such as null_value=0. To compare groups, pass y with two or more labels."
        )
    return Statement(rows, read_null_value(null_value, rows, sample))
