"""Name the numbers that a wide table's design took in, although they look like grid points."""

from collections.abc import Collection
from typing import Any

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.vocabulary import names_a_trait, names_a_visit

from .cells import count_up, guess_number, rounding_unit
from .plan import HEADER, TablePlan

# A visit, such as "Fasting", may lie this many times the range of the curves outside that range.
_REACH_OF_A_VISIT = 2
# Standard deviations are alike if neither is this many times the other.
_LIKE_SPREAD = 4


def warn_of_left_out(curves: CurveTable, plan: TablePlan, stated: Collection[Any]) -> None:
    """Warn of numbers in the design that look like one more point of the curves.

    The names in `stated` are those that the caller put in the design, and draw no warning.
    """
    data_places = np.concatenate(plan.point_places)
    suspects = []
    for column, (name, place) in enumerate(plan.design_places):
        adjoins_data = data_places.min() - 1 <= place <= data_places.max() + 1
        if name in stated or place == HEADER or not (adjoins_data or names_a_visit(name)):
            continue
        numbers = [guess_number(cell) for cell in curves.design.iloc[:, column].dropna().tolist()]
        if None in numbers:
            continue
        nearest = int(np.abs(data_places - place).argmin())
        channel, nearest_point = divmod(nearest, len(plan.positions))
        if _is_like_a_point(name, np.array(numbers), curves.values[:, :, channel], nearest_point):
            suspects.append(name)

    if suspects:
        line = "column" if plan.curves == "rows" else "row"
        warn(
            f"The {line} {quoted_list(suspects)} holds numbers like those of the curves, but has "
            "no position, so it is left out of them and put in the design. If it is a point of the "
            f"curves, give its position, as in positions={{{suspects[0]!r}: 0}}. If it describes "
            f"them, pass describing={suspects!r}."
        )


def _is_like_a_point(name: Any, numbers: Floats, values: Floats, nearest_point: int) -> bool:
    """Compare the `numbers` under `name` with one channel's values, of shape (n, M)."""
    observed = values[np.isfinite(values)]
    neighbours = values[np.isfinite(values[:, nearest_point]), nearest_point]
    if len(set(numbers)) < 2 or len(neighbours) < 2 or not np.isfinite(numbers).all():
        return False
    if names_a_visit(name):
        return _is_like_a_visit(name, numbers, observed)
    if names_a_trait(name) or len(numbers) < 4 or count_up(np.sort(numbers)):
        return False
    return _is_like_its_neighbours(numbers, neighbours, observed)


def _is_like_a_visit(name: Any, numbers: Floats, observed: Floats) -> bool:
    """Tell whether numbers that are named as a visit lie near the values of the curves."""
    low = observed.min()
    high = observed.max()
    # "baseline_age" describes; "baseline_weight" may well start a curve of weights.
    reach = 0 if names_a_trait(name) else _REACH_OF_A_VISIT * (high - low)
    are_flags = set(numbers) <= {0, 1} and len(set(observed)) > 2
    return bool(low - reach <= np.median(numbers) <= high + reach) and not are_flags


def _is_like_its_neighbours(numbers: Floats, neighbours: Floats, observed: Floats) -> bool:
    """Tell whether numbers vary, lie and are rounded as the values at the nearest point are."""
    spread = neighbours.std()
    vary_as_much = 2 * len(set(numbers)) > len(set(neighbours))
    if not (vary_as_much and spread / _LIKE_SPREAD < numbers.std() < _LIKE_SPREAD * spread):
        return False
    lie_among_values = observed.min() - spread <= np.median(numbers) <= observed.max() + spread
    return bool(lie_among_values and rounding_unit(numbers) == rounding_unit(neighbours) > 0)
