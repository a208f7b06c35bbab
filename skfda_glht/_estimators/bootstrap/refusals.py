"""Refuse the combinations of the bootstrap's parameters that have no meaning."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skfda_glht._arguments.limits import MAX_COLUMNS
from skfda_glht._hypotheses.binding import Hypothesis
from skfda_glht._phrases import count
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.sample import Sample


def check_flag(name: str, value: Any) -> None:
    """Refuse anything but True and False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False; got {value!r}.")


def check_has_windows(grid: Grid) -> None:
    """Refuse windows on a surface."""
    if len(grid.shape) > 1:
        raise ValueError(
            "Windows are for curves, and X holds surfaces. Use significant_intervals_, clusters() "
            "or tfce(), and any statistic but 'windows'."
        )


def check_designs_fit(sample: Sample) -> None:
    """Refuse a joint test of more channels, each with its own covariate, than a model can hold."""
    if sample.labelled_model is None:
        return
    model = sample.labelled_model.linear
    n_columns = model.design.shape[1]
    if model.designs_a_point * n_columns > MAX_COLUMNS:
        noun = sample.layout.grid.channel_noun
        raise ValueError(
            f"Each of the {model.designs_a_point} {noun}s has its own covariate, and so its own "
            f"{n_columns} columns, which is past the limit of {MAX_COLUMNS} for a joint test. Use "
            f"by_channel=True, or fewer {noun}s."
        )


def check_has_ridge(hypotheses: Sequence[Hypothesis]) -> None:
    """Refuse `ridge` for the slopes of a covariate that is a curve."""
    for hypothesis in hypotheses:
        problem = hypothesis.problem
        differs_by_point = problem.left_out is not None
        if differs_by_point and problem.less_curve_covariates() is None:
            raise hypothesis.statement.refusal(
                "statistic='ridge' mixes the grid points, and so cannot test the slope of a curve, "
                "which is fitted at each. Use statistic='adaptive', or choose other terms."
            )


def check_has_direction(hypotheses: Sequence[Hypothesis], alternative: str, noun: str) -> None:
    """Refuse a one-sided test of anything but one number at each place; `noun` is a channel's."""
    for hypothesis in hypotheses:
        statement = hypothesis.statement
        n_rows = len(statement.contrast.weights)
        if n_rows > 1:
            one_row = "one row, such as contrast='a - b'"
            if statement.name is not None:
                one_row = "only the hypotheses that have one row"
            raise statement.refusal(
                f"alternative={alternative!r} needs a contrast of one row, and this has {n_rows}, "
                f"which have no common direction. Test {one_row}, or each pair, with "
                f"PostHocGLHT(test=BootstrapGLHT(alternative={alternative!r})), or use "
                "alternative='two-sided'."
            )
        if hypothesis.problem.n_channels > 1:
            channels = count(hypothesis.problem.n_channels, noun)
            raise statement.refusal(
                f"alternative={alternative!r} needs one {noun}, as {channels} that are tested "
                "jointly have no common direction. Use by_channel=True, choose one with channel=, "
                "or use alternative='two-sided'."
            )
