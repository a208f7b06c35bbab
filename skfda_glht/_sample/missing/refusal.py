"""Say where values are missing, and what can be done about each kind of gap without harm."""

from collections.abc import Hashable, Sequence

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._tables.gap_advice import are_short, sort_gaps

_WAYS_OUT = (
    "BootstrapGLHT(missing='available') uses every observed value, and missing='drop' in "
    "BootstrapGLHT or FunctionalGLHT leaves out the subjects with a gap; in a family, set it on "
    "test=."
)


def describe_gaps(
    values: Floats, grid: Grid, point_order: Indices | None, names: Sequence[Hashable] | None
) -> str:
    """Word the refusal of values of shape (n, M, p) that are not all finite."""
    infinite = np.isinf(values)
    bad = infinite if infinite.any() else np.isnan(values)
    curve, point, channel = map(int, np.unravel_index(bad.argmax(), bad.shape))
    given = point if point_order is None else point_order[point]
    name = grid.channel_names[channel]
    first = (
        f"X contains {'infinity' if infinite.any() else 'NaN'} in {_curves([curve], names)}, at "
        f"grid point {given} (position {grid.position(point)}), channel {channel}"
        f"{'' if name is None else f' ({name!r})'}, counting from 0; values that are not finite: "
        f"{np.count_nonzero(~np.isfinite(values)):,}."
    )
    if infinite.any():
        return (
            f"{first} Infinity often comes from a division by zero or the logarithm of zero: "
            "correct that step, or mark such values as missing with NaN."
        )
    return " ".join([first, *_advice(bad, grid, point_order is None, names)])


def _advice(
    missing: np.ndarray, grid: Grid, ascending: bool, names: Sequence[Hashable] | None
) -> list[str]:
    empty, ends, inner = sort_gaps(missing)
    partial = ends | inner
    sentences = []
    if empty.any():
        sentences.append(
            f"Empty, or with one value only in a channel: {_curves(np.flatnonzero(empty), names)}; "
            "there is nothing to fill them from."
        )
    if len(grid.shape) > 1:
        if partial.any():
            sentences.append(f"With gaps: {_curves(np.flatnonzero(partial), names)}.")
        return [*sentences, _WAYS_OUT]
    if ends.any():
        sentences.append(
            f"Missing the start or the end: {_curves(np.flatnonzero(ends), names)}; do not fill "
            "those, since carrying a value flat biases the means, or keep only the range that "
            "all curves cover."
        )
    if inner.any():
        sentences.append(f"With inner gaps only: {_curves(np.flatnonzero(inner), names)}.")
    sentences.append(_WAYS_OUT)
    # scikit-fda's interpolation carries ends flat, and fails on one value or an unsorted grid.
    if ascending and not (empty | ends).any() and are_short(missing, grid.points[0]):
        sentences.append(
            "As all gaps are short and inside the curves, an FDataGrid can also be filled by "
            "skfda.preprocessing.missing.MissingValuesInterpolation().fit_transform(X)."
        )
    return sentences


def _curves(numbers: Sequence[int] | Indices, names: Sequence[Hashable] | None) -> str:
    shown = [
        f"{i}" if names is None or names[i] is None else f"{i} ({label_text(names[i])!r})"
        for i in numbers[:8]
    ]
    more = f" and {len(numbers) - 8:,} more" if len(numbers) > 8 else ""
    return f"curve{'s' * (len(numbers) > 1)} {', '.join(shown)}{more}"
