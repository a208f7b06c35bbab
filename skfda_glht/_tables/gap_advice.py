"""Say what can be done about missing values, which depends on where in a curve they are.

The readers of tables and `fit` give the same advice, each after its own report of the first gap.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices

_SHORT_GAP = 0.1  # of the grid; a straight line across more makes up the shape of the curve

_TESTS_THAT_ALLOW_GAPS = (
    "BootstrapGLHT(missing='available') uses every observed value, and missing='drop' in "
    "BootstrapGLHT or FunctionalGLHT leaves out the subjects with a gap; in a family, set it on "
    "test=."
)


class Occasion(NamedTuple):
    """The words of the advice that depend on where the gaps were met."""

    empty_heading: str  # stands before the curves that are empty
    ends_heading: str  # stands before the curves that lack an end
    way_out: str  # how to test the curves with their gaps
    way_to_bridge: str = ""  # inner gaps of any length


IN_A_TABLE = Occasion(
    empty_heading="Empty, or with one point left",
    ends_heading="Missing the start or the end, as with dropouts",
    way_out=f"Pass gaps='keep' to get NaN there. Then {_TESTS_THAT_ALLOW_GAPS}",
    way_to_bridge=(
        "An inner gap is a run of empty values, or an unusually long step between two samples. To "
        "draw straight lines across those up to some length, pass that length as max_gap=."
    ),
)
IN_A_FIT = Occasion(
    empty_heading="Empty, or with one value only in a channel",
    ends_heading="Missing the start or the end",
    way_out=_TESTS_THAT_ALLOW_GAPS,
)


class _CurvesWithGaps(NamedTuple):
    """The numbers of the curves that have gaps, each under the first kind that applies."""

    empty: Indices  # some channel has one value at most
    lacking_an_end: Indices
    with_inner_gaps: Indices


def advise_on_table_gaps(values: Floats, points: Floats, describe: Callable[[int], str]) -> str:
    """Return advice on the NaN in a table's `values` of shape (n, M, p), at ascending `points`.

    `describe` names a curve, given its number.
    """

    def name_curves(curves: Indices) -> str:
        first = describe(int(curves[0]))
        return first if len(curves) == 1 else f"{first} and {len(curves) - 1:,} more"

    return advise_on_gaps(np.isnan(values), (points,), name_curves, IN_A_TABLE)


def advise_on_gaps(
    missing: np.ndarray,
    axes: tuple[Floats, ...],
    name_curves: Callable[[Indices], str],
    occasion: Occasion,
    *,
    given_ascending: bool = True,
) -> str:
    """Name the curves with each kind of gap, and say what can be done without harm.

    `missing` marks the gaps among values of shape (n, M, p), and `axes` holds the ascending
    points along each axis of the grid. `name_curves` words a list of curves, given their numbers.
    `given_ascending` is false if the user's own copy has its points in another order.
    """
    curves = _sort_by_kind_of_gap(missing)
    sentences = []
    if len(curves.empty):
        sentences.append(
            f"{occasion.empty_heading}: {name_curves(curves.empty)}; there is nothing to fill "
            "such a curve from, so leave it out."
        )

    on_a_surface = len(axes) > 1
    if on_a_surface:
        with_gaps = np.union1d(curves.lacking_an_end, curves.with_inner_gaps)
        if len(with_gaps):
            sentences.append(f"With gaps: {name_curves(with_gaps)}.")
        return " ".join([*sentences, occasion.way_out])

    if len(curves.lacking_an_end):
        sentences.append(
            f"{occasion.ends_heading}: {name_curves(curves.lacking_an_end)}; do not fill in "
            "missing ends, since carrying the nearest value flat biases the means. One way out is "
            "to keep only the range that all curves cover."
        )
    if len(curves.with_inner_gaps):
        sentences.append(f"With inner gaps only: {name_curves(curves.with_inner_gaps)}.")
    sentences.append(occasion.way_out)
    if len(curves.with_inner_gaps) and occasion.way_to_bridge:
        sentences.append(occasion.way_to_bridge)

    # scikit-fda's interpolation carries ends flat, and fails on one value or an unsorted grid.
    all_inner = len(curves.empty) == 0 and len(curves.lacking_an_end) == 0
    if given_ascending and all_inner and _are_short(missing, axes[0]):
        sentences.append(
            "As all gaps are short and inside the curves, an FDataGrid can also be filled by "
            "skfda.preprocessing.missing.MissingValuesInterpolation().fit_transform(X)."
        )
    return " ".join(sentences)


def _sort_by_kind_of_gap(missing: np.ndarray) -> _CurvesWithGaps:
    n_points = missing.shape[1]
    n_observed = n_points - missing.sum(axis=1)  # for each curve and channel
    is_empty = (n_observed < min(2, n_points)).any(axis=1)
    is_partial = missing.any(axis=(1, 2)) & ~is_empty
    lacks_an_end = missing[:, [0, -1]].any(axis=(1, 2))
    return _CurvesWithGaps(
        empty=np.flatnonzero(is_empty),
        lacking_an_end=np.flatnonzero(is_partial & lacks_an_end),
        with_inner_gaps=np.flatnonzero(is_partial & ~lacks_an_end),
    )


def _are_short(missing: np.ndarray, points: Floats) -> bool:
    """Tell whether each gap is a single point, or spans little of the grid; none is at an end."""
    # Along the points, +1 marks the step into a gap and -1 the step out of it.
    steps = np.diff(missing.swapaxes(1, 2).astype(np.int8))
    point_before = np.nonzero(steps == 1)[2]
    last_missing = np.nonzero(steps == -1)[2]
    is_single = last_missing - point_before == 1
    share_of_grid = (points[last_missing + 1] - points[point_before]) / (points[-1] - points[0])
    return bool((is_single | (share_of_grid <= _SHORT_GAP)).all())
