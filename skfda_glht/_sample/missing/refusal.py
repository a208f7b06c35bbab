"""Word the refusal of curves that hold NaN or infinity: where, and what can be done."""

from collections.abc import Hashable, Sequence

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import comma_list, plural
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._tables.gap_advice import IN_A_FIT, advise_on_gaps

_MOST_CURVES_NAMED = 8


def describe_gaps(
    values: Floats, grid: Grid, point_order: Indices | None, names: Sequence[Hashable] | None
) -> str:
    """Word the refusal of values of shape (n, M, p) that are not all finite.

    Infinity is reported before NaN. `point_order` says where each point stood in `X`, if sorting
    moved any, and `names` are the curves' ids, if they have any.
    """
    tally = f"values that are not finite: {np.count_nonzero(~np.isfinite(values)):,}"
    infinite = np.isinf(values)
    if infinite.any():
        return (
            f"X contains infinity in {locate_first(infinite, grid, point_order, names)}; {tally}. "
            "Infinity often comes from a division by zero or the logarithm of zero: correct that "
            "step, or mark such values as missing with NaN."
        )

    missing = np.isnan(values)
    where = locate_first(missing, grid, point_order, names)
    if grid.size == 1:
        return f"X contains NaN in {where}; {tally}. {IN_A_FIT.way_out}"
    advice = advise_on_gaps(
        missing,
        grid.points,
        lambda curves: name_curves(curves, names),
        IN_A_FIT,
        given_ascending=point_order is None,
    )
    return f"X contains NaN in {where}; {tally}. {advice}"


def locate_first(
    marked: np.ndarray, grid: Grid, point_order: Indices | None, names: Sequence[Hashable] | None
) -> str:
    """Word the curve, point and channel of the first marked value, as they stand in `X`."""
    curve, point, channel = map(int, np.unravel_index(marked.argmax(), marked.shape))
    point_as_given = point if point_order is None else point_order[point]
    channel_text = f"{grid.channel_noun} {channel}"
    if grid.channel_names[channel] is not None:
        channel_text += f" ({grid.channel_names[channel]!r})"
    if grid.size == 1:
        return f"{name_curves([curve], names)}, {channel_text}, counting from 0"
    return (
        f"{name_curves([curve], names)}, at grid point {point_as_given} (position "
        f"{grid.position(point)}), {channel_text}, counting from 0"
    )


def name_curves(curves: Sequence[int] | Indices, names: Sequence[Hashable] | None) -> str:
    """Return "curves 2 ('m2'), 3 ('m3')": each one's number, and its id if it has one."""
    texts = []
    for curve in curves:
        if names is None or names[curve] is None:
            texts.append(f"{curve}")
        else:
            texts.append(f"{curve} ({label_text(names[curve])!r})")
    return f"{plural('curve', len(curves))} {comma_list(texts, _MOST_CURVES_NAMED)}"
