"""Which calibration was used and why, and what it cannot give."""

import math
from collections.abc import Sequence

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.text.numbers import format_p
from skfda_glht._sample.layout import Layout
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.resampling.source import Source

RIDGE_UNDER_SKEW = (
    "The p-value of ridge is not valid for skewed errors, even under resampling: it can be far too "
    "small. Quote adaptive, which leaves ridge out, or integral or maximum."
)
_ROTATIONS = "calibration='rotations', which assumes normal errors"
_FEW = 15  # subjects below which skew often goes unseen


def calibration_text(outcome: Outcome) -> str:
    """Name the calibration, with the reason for it."""
    result = outcome.result
    calibration = result.weights.calibration
    if calibration == "rotations":
        return "rotations, as asked; they assume normal errors"
    if calibration == "resampling":
        if not result.skew_matters:
            return "resampling within groups, as asked"
        return f"resampling within groups, as the errors are skewed{_transform(outcome.layout)}"
    if result.skew is None:
        return "signs"
    return "signs, as asked" if result.skew_matters else "signs, as no skew that matters was found"


def calibration_cautions(outcome: Outcome, smallest: float) -> list[str]:
    """Say where the calibration falls short; no p-value can be below `smallest`."""
    result, alpha = outcome.result, outcome.alpha
    calibration, skew = result.weights.calibration, result.skew
    if smallest > alpha:
        return [
            f"No p-value can fall below {format_p(smallest, alpha)}, so this test cannot reject at "
            f"alpha = {alpha:g}. That takes {_remedy([result.source], alpha)}."
        ]
    if calibration == "resampling":
        return [] if math.isnan(result.statistics[2]) else [RIDGE_UNDER_SKEW]
    if result.skew_matters and skew.is_hinted():
        return [
            f"The errors are skewed, and {calibration} can take skew for an effect: maximum, ridge "
            "and adaptive can reject several times too often. Use calibration='auto'."
        ]
    if calibration == "rotations":
        return []
    if result.smallest_group < 5:
        return [
            f"A group has only {result.smallest_group} subjects. If it is also the noisiest, "
            "the test can reject too often; its error rate holds from groups of 5."
        ]
    if skew is not None and skew.is_hinted(result.family_size):
        return [
            "The errors look lopsided, though a few outlying curves could explain it. If that is "
            "skew, the test can reject about twice as often as it should. Check that the result "
            "stands with calibration='resampling'."
        ]
    if 0 < result.dominant_size < _FEW:
        shape = "are skewed" if result.dominant_size < 8 else "have skew"
        return [
            f"Most of the error comes from one group of {result.dominant_size}, too few to show "
            f"their shape. If its curves {shape}, the test can reject two or three times as often "
            "as it should. A transformation that makes them symmetric, such as a logarithm, helps."
        ]
    return []


def unreachable_level(family: Sequence[Source], level: float) -> str:
    """Explain an infinite band."""
    weights, alpha = family[0].weights, 1 - level
    joint = f" for {len(family):,} hypotheses at once" * (len(family) > 1)
    if weights.calibration == "resampling" and alpha * weights.count >= 4 * len(family):
        return (
            f"The {100 * level:.10g}% band is infinite: at some point so few curves differ from "
            "the rest that resamples often have no spread there. Leave out the points where "
            "nearly all curves are equal, lower the level, or add subjects."
        )
    return (
        f"The {100 * level:.10g}% band is infinite, as there are too few patterns to give that "
        f"level{joint}. It takes a lower level, or {_remedy(family, alpha)}."
    )


def _remedy(family: Sequence[Source], alpha: float) -> str:
    """Say what would let a p-value reach alpha, jointly over the family."""
    weights = family[0].weights
    if sum(1 / weights.n_patterns(len(source.subjects)) for source in family) <= alpha / 2 or (
        not weights.for_subjects(family[0].subjects)[0].enumerated
        and weights.n_patterns(len(family[0].subjects)) * alpha >= len(family)
    ):
        return f"a larger n_resamples, such as {math.ceil(20 * len(family) / alpha):,}"
    rotates = isinstance(family[0].curves, GroupedCurves)
    return f"more subjects, or {_ROTATIONS}" if rotates else "more subjects"


def _transform(layout: Layout) -> str:
    """Suggest a transformation if the values allow one."""
    least = np.nan if layout.screening is None else np.fmin.reduce(layout.screening.probe, None)
    if least > 0:
        return "; for positive data such as these, a logarithm often gives more power"
    if least == 0:
        return "; a square root, or a logarithm of 1 + x, may give more power"
    return ""
