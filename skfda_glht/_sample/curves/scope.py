"""The arguments that say which places are tested, and which of them are neighbours."""

from typing import Any, NamedTuple

import numpy as np

from skfda_glht._statistics.models.places import EVERYWHERE, Places

from .adjacency import read_adjacency
from .region import read_region
from .template import Template


class Scope(NamedTuple):
    """Those arguments, as they were given."""

    region: Any = None
    by_channel: bool = False  # which an adjacency implies
    adjacency: Any = None
    periodic: bool = False


WHOLE_CURVES = Scope()


def read_places(scope: Scope, template: Template) -> Places:
    """Match the arguments with the grid and the channels of X. No channel is scaled yet."""
    if scope.region is None and not scope.by_channel and not scope.periodic:
        return EVERYWHERE
    grid = template.grid
    if scope.periodic and len(grid.shape) > 1:
        raise ValueError(
            "periodic=True is for curves, and X holds surfaces, which have no single last point. "
            "Use periodic=False."
        )
    adjacency = None
    if scope.adjacency is not None:
        adjacency = read_adjacency(scope.adjacency, grid)
    region = None
    if scope.region is not None:
        region = read_region(
            scope.region, template, by_channel=scope.by_channel, periodic=scope.periodic
        )
    return Places(
        region=None if region is None or region.all() else region,
        scales=np.ones(template.n_channels) if scope.by_channel else None,
        adjacency=adjacency,
        periodic=scope.periodic,
    )
