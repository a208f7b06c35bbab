"""The curves and levels that some hypotheses rest on."""

from collections.abc import Hashable, Sequence

import numpy as np

from skfda_glht._arrays import Mask
from skfda_glht._hypotheses.outcome import Outcome


def used_curves(outcomes: Sequence[Outcome]) -> Mask | None:
    """Mark the curves, as they were given, that any of the hypotheses uses; None for all."""
    layout = outcomes[0].layout
    if layout.screening is None:
        return None
    cells = layout.screening.labels
    # In a linear model, curves outside a contrast help to fit the slopes or the subjects' levels.
    if not layout.weighs_cells or layout.adjustment is not None or layout.design.subject_count:
        return cells < len(layout.design.classes)
    return np.append(_weighed_cells(outcomes), False)[cells]


def compared_levels(outcomes: Sequence[Outcome]) -> list[set[Hashable]]:
    """Return the levels of each factor that the hypotheses compare."""
    layout = outcomes[0].layout
    design = layout.design
    if not layout.weighs_cells:
        is_compared = any(each.fewest for outcome in outcomes for each in outcome.coefficients)
        return [set(factor.levels) for factor in design.factors] if is_compared else []
    codes_by_factor = design.cells[_weighed_cells(outcomes)].T
    return [
        {factor.levels[code] for code in codes}
        for factor, codes in zip(design.factors, codes_by_factor, strict=True)
    ]


def _weighed_cells(outcomes: Sequence[Outcome]) -> Mask:
    rows = [outcome.statement.contrast.weights.any(axis=0) for outcome in outcomes]
    return np.any(rows, axis=0)
