"""A null hypothesis in words."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.contrasts.standard_rows import against_last, describe_row
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import list_with_last
from skfda_glht._sample.layout import Layout

from .centre import centre_words
from .directions import null_text
from .levels import level_in_prose

_MOST_EQUATIONS = 8


def tested_text(outcome: Outcome, *, in_prose: bool = False) -> str:
    """State the hypothesis that was tested, with its channel if it has one.

    In prose, groups that are bare numbers get their factor's name, so that there is no "0 = 1".
    """
    layout = outcome.layout
    design = layout.design
    names = []
    if in_prose and len(design.factors) == 1 and layout.weighs_cells:
        (factor,) = design.factors
        names = [
            level_in_prose(level, factor.name, within=factor.within) for level in design.classes
        ]
    text = hypothesis_text(outcome.statement, layout, names)
    channel = outcome.statement.channel
    if channel is None:
        return text
    name = layout.grid.channels[channel]
    return f"{text} in {name}" if in_prose else f"{text}, in {name}"


def hypothesis_text(statement: Statement, layout: Layout, names: Sequence[str] = ()) -> str:
    """State the null hypothesis in the user's labels, or in other `names` for them."""
    if layout.weighs_cells and len(layout.names) == 1:  # one sample
        names = [centre_words(layout.robust).name]
    elif not names:
        names = layout.names
    weights = statement.contrast.weights
    null_value = statement.null_value
    if null_value is None:
        if np.array_equal(weights, against_last(len(names))):
            return list_with_last(names, " = ")
        null_value = np.zeros((1, 1, 1))
    null_by_row = np.broadcast_to(null_value, (len(weights), *null_value.shape[1:]))
    equations = [
        _equation(row, null, names) for row, null in zip(weights, null_by_row, strict=True)
    ]
    return list_with_last(equations, "; ", most=_MOST_EQUATIONS)


def _equation(weights: Floats, null: Floats, names: Sequence[str]) -> str:
    """Write one row as "a = b" if it compares with zero, and otherwise as "a - b = 3"."""
    has_both_signs = weights.min() < 0 < weights.max()
    if has_both_signs and not null.any():
        added = describe_row(weights.clip(min=0), names)
        subtracted = describe_row((-weights).clip(min=0), names)
        return f"{added} = {subtracted}"
    value = null_text(float(null.flat[0]) + 0.0) if np.ptp(null) == 0 else "the given null value"
    return f"{describe_row(weights, names)} = {value}"
