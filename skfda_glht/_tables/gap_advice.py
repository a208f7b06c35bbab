"""Say what can be done about missing values, which depends on where in a curve they are."""

from collections.abc import Callable

import numpy as np

from skfda_glht._arrays import Floats

_SHORT_GAP = 0.1  # of the grid; a straight line across more makes up the shape of the curve


def sort_gaps(missing: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Mark the curves of (n, M, p) that are empty, that lack an end, and that have inner gaps."""
    counts = missing.shape[1] - missing.sum(axis=1)
    empty = (counts < min(2, missing.shape[1])).any(axis=1)
    partial = missing.any(axis=(1, 2)) & ~empty
    ends = partial & missing[:, [0, -1]].any(axis=(1, 2))
    return empty, ends, partial & ~ends


def are_short(missing: np.ndarray, points: Floats) -> bool:
    """Tell whether each inner gap is a single point, or spans little of the grid."""
    steps = np.diff(missing.swapaxes(1, 2).astype(np.int8))
    before, last = np.nonzero(steps == 1)[2], np.nonzero(steps == -1)[2]
    widths = (points[last + 1] - points[before]) / (points[-1] - points[0])
    return bool(((last - before == 1) | (widths <= _SHORT_GAP)).all())


def gap_advice(values: Floats, points: Floats, describe: Callable[[int], str]) -> str:
    """Return advice on the NaN in `values` of shape (n, M, p); `describe` names a curve."""
    empty, cut, inner = sort_gaps(np.isnan(values))

    def named(curves: np.ndarray) -> str:
        first, *rest = np.flatnonzero(curves)
        return describe(int(first)) + (f" and {len(rest):,} more" if rest else "")

    advice = []
    if empty.any():
        advice.append(
            f"Empty, or with one point left: {named(empty)}. Such a curve cannot be filled in; "
            "leave it out."
        )
    if cut.any():
        advice.append(
            f"Missing at the start or end, as with dropouts: {named(cut)}. Do not fill in missing "
            "ends, since carrying the nearest value flat biases the means."
        )
    if inner.any():
        advice.append(f"With inner gaps only: {named(inner)}.")
    advice.append(
        "Pass gaps='keep' to get NaN there. Then BootstrapGLHT(missing='available') uses every "
        "observed value, and missing='drop' leaves out the subjects with gaps."
    )
    if not (empty.any() or cut.any()) and are_short(np.isnan(values), points):
        advice.append(
            "As they are short, the gaps can instead be filled, with "
            "skfda.preprocessing.missing.MissingValuesInterpolation().fit_transform(X)."
        )
    return " ".join(advice)
