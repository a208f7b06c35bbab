"""Warn of contrasts that depend on an order of the levels which came from sorting them as text."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from skfda_glht._arguments.level_order import misordered, warn_of_order
from skfda_glht._arrays import Floats


def check_level_order(family: str, levels: Sequence[Hashable], control: Any = None) -> None:
    """Warn if the standard contrasts named `family` follow an order that is unlikely to be meant.

    Steps and trends depend on the whole order, and a default control on the first level alone.
    """
    if family in ("consecutive", "polynomial") and len(levels) > 2:
        meant_order = misordered(levels)
        if meant_order is not None:
            warn_of_order(levels, meant_order, repr(family))
    elif family == "versus_control" and control is None:
        meant_order = misordered(levels, words=False)
        if meant_order is not None and meant_order[0] != levels[0]:
            warn_of_order(levels, meant_order, f"the choice of {levels[0]!r} for control=")


def check_column_order(weights: Floats, classes: Sequence[Hashable]) -> None:
    """Warn if weights without labels would test something else with g2 before g10."""
    meant_order = misordered(classes, words=False)
    if meant_order is None or not np.isfinite(weights).all():
        return
    meant_weights = weights[:, [meant_order.index(label) for label in classes]]
    # Two contrasts state the same hypothesis if their rows span the same space.
    joint_rank = np.linalg.matrix_rank(np.vstack([weights, meant_weights]))
    if joint_rank > np.linalg.matrix_rank(weights):
        warn_of_order(classes, meant_order, "a contrast without labels")
