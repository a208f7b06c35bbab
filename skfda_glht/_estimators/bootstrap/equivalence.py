"""Run the equivalence test of a fitted bootstrap."""

from dataclasses import replace
from typing import Any

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats
from skfda_glht._estimators.single import ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._hypotheses.null_values.reader import on_grid
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.results.equivalence import Equivalence
from skfda_glht._statistics.locating.equivalence import (
    count_blocks,
    needs_resamples,
    one_sided_tests,
)
from skfda_glht._statistics.resampling.calibration.schemes import RESAMPLING
from skfda_glht._statistics.resampling.result import Bootstrap


def run_equivalence(test: ResamplingTest, margin: Any) -> Equivalence:
    """Test that each row is within the margin of its null value."""
    if test._fitted.layout.robust:
        raise ValueError(
            "Equivalence is tested for means only, and this fit is of Huber's centre. Fit with "
            "robust=False, or check that confidence_band() lies within the margin, which is "
            "stricter."
        )
    outcome = _for_one_sided_tests(test._fitted)
    source = outcome.result.source
    null = null_value(outcome)
    margins = np.broadcast_to(_read_margin(margin, outcome, test._settings), null.shape)
    progress = test.progress if needs_resamples(source) else False
    with block_workers(test.n_jobs, count_blocks(source), progress) as block_map:
        tests = one_sided_tests(source, null - margins, null + margins, outcome.alpha, block_map)
    return Equivalence(outcome, test._settings, margins, tests)


def _for_one_sided_tests(outcome: Outcome) -> Outcome:
    """Return the outcome without a pooled variance, and with resampling if its skew matters.

    Pooling protects the largest statistic over the grid, but here each point stands alone, and is
    tested on both sides.
    """
    result: Bootstrap = outcome.result
    source = replace(result.source, weighting=None, alternative=0)
    is_skewed = result.skew is not None and result.skew.matters(result.family_size)
    if result.skew_is_shared and is_skewed and not result.scheme_was_asked:
        source = source.with_scheme(RESAMPLING)
        result = replace(result, skew_matters=True, skew_is_shared=False)
    return replace(outcome, result=replace(result, source=source))


def _read_margin(margin: Any, outcome: Outcome, settings: Settings | None) -> Floats:
    """Return the margin on the grid, for the channels that were tested."""
    if margin is None or isinstance(margin, str | bool):
        others = "one a channel, or a curve" if outcome.grid.size > 1 else "or one a feature"
        raise ValueError(f"margin must be a number, {others}; got {margin!r}.")
    rows = outcome.row_names
    channel = outcome.statement.channel
    order = None if settings is None else settings.point_order
    labels = None if settings is None else settings.template
    try:
        values = on_grid(margin, len(rows), outcome.layout.grid, order, "margin", rows, labels)
    except ValueError:
        if channel is None:
            raise
        # A test of one channel also takes a margin for that channel alone.
        values = on_grid(margin, len(rows), outcome.grid, order, "margin", rows, labels)
    if channel is not None and values.shape[2] > 1:
        values = values[:, :, [channel]]
    if values.min() <= 0:
        raise ValueError(
            f"margin must be above 0 everywhere; got {values.min():g}. It applies on both sides. "
            "For bounds (low, high), fit with null_value=(low + high) / 2 and half their range."
        )
    has_no_positions = isinstance(margin, np.ndarray | list)
    if settings is None and has_no_positions and np.ptp(values, axis=1).any():
        warn(
            "This test was saved without the order of its grid points, so margin is read along "
            "the ascending grid_points_. Give an FDataGrid to state its positions."
        )
    return values
