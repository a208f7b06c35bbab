"""Sets of grid points in the grid's own units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._phrases import list_with_last
from skfda_glht._reporting.text.numbers import finest_step, format_on_axis, format_position
from skfda_glht._reporting.text.sample import axis_names
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.locating.domain import Domain


@dataclass(frozen=True, eq=False)
class Region:
    """A connected set of grid points: a significant interval, or a cluster."""

    points: Indices  # ascending
    peak: int  # the point with the largest statistic
    p_value: float
    mass: float  # the sum of the statistic


def make_region(points: Indices, statistic: Floats, p_value: float) -> Region:
    """Return the region of these connected points, given the statistic on the whole grid."""
    values = statistic[points]
    return Region(points, int(points[values.argmax()]), p_value, values.sum())


def significant_regions(
    domain: Domain, statistic: Floats, p_values: Floats, alpha: float
) -> list[Region]:
    """Return the connected sets of points with p <= alpha, each with the p-value at its peak."""
    regions = []
    for points in domain.connected_sets(p_values <= alpha):
        peak = points[statistic[points].argmax()]
        regions.append(make_region(points, statistic, p_values[peak]))
    return regions


def axis_suffixes(grid: Grid) -> list[str]:
    """Return what the name of a column of positions ends in, for each axis."""
    return [""] if len(grid.shape) == 1 else [f"_{i}" for i in range(len(grid.shape))]


def spans(grid: Grid, points: Indices, peak: int) -> list[tuple[int, int, int]]:
    """Return the places of the first point, the last and the peak, along each axis."""
    places = zip(*(np.unravel_index(its, grid.shape) for its in (points, peak)), strict=True)
    return [(int(its.min()), int(its.max()), int(top)) for its, top in places]


def region_columns(grid: Grid, regions: Sequence[Region]) -> dict[str, np.ndarray]:
    """Return start, end, peak and n_points; for surfaces, a bounding box by axis."""
    found = [spans(grid, region.points, region.peak) for region in regions]
    places = np.array(found, dtype=np.intp).reshape(len(regions), len(grid.shape), 3)
    columns = {
        name + suffix: axis[places[:, i, j]].astype(float)
        for i, (axis, suffix) in enumerate(zip(grid.points, axis_suffixes(grid), strict=True))
        for j, name in enumerate(("start", "end", "peak"))
    }
    return {**columns, "n_points": np.array([len(its.points) for its in regions], dtype=int)}


def interval_table(grid: Grid, regions: Sequence[Region]) -> pd.DataFrame:
    """List significant intervals, with the p-value at each one's peak."""
    p_values = np.array([region.p_value for region in regions], dtype=float)
    return pd.DataFrame({**region_columns(grid, regions), "p_value": p_values})


def cluster_table(grid: Grid, regions: Sequence[Region], directions: Sequence[str]) -> pd.DataFrame:
    """List clusters, with their masses, p-values and directions."""
    numbers = {
        name: np.array([getattr(region, name) for region in regions], dtype=float)
        for name in ("mass", "p_value")
    }
    words = pd.Series(directions, dtype=str)
    return pd.DataFrame({**region_columns(grid, regions), **numbers, "direction": words})


def point_text(grid: Grid, point: int) -> str:
    """Show a point to the precision of the grid."""
    places = zip(grid.points, np.unravel_index(point, grid.shape), strict=True)
    text = ", ".join(format_on_axis(axis, int(place)) for axis, place in places)
    return text if len(grid.shape) == 1 else f"({text})"


def span_text(grid: Grid, region: Region) -> str:
    """Say where a region is: "from 3 to 8" or "at 5", or its box for a surface."""
    parts = []
    for axis, (first, last, _) in zip(grid.points, spans(grid, region.points, 0), strict=True):
        start, end = format_on_axis(axis, first), format_on_axis(axis, last)
        parts.append(f"at {start}" if first == last else f"from {start} to {end}")
    if len(parts) == 1:
        return parts[0]
    named = (f"{name} {part}" for name, part in zip(axis_names(grid), parts, strict=True))
    return f"within {' and '.join(named)}"


def list_points(grid: Grid, points: Mask) -> str:
    """Name marked points, joining neighbours on a curve into ranges."""
    steps = [finest_step(axis) for axis in grid.points]

    def name(point: int) -> str:
        places = zip(grid.points, np.unravel_index(point, grid.shape), steps, strict=True)
        return ", ".join(format_position(axis[place], step) for axis, place, step in places)

    if len(grid.shape) > 1:
        return list_with_last([f"({name(int(point))})" for point in np.flatnonzero(points)], most=6)
    runs = grid.domain.connected_sets(points)
    ends = [dict.fromkeys(map(name, (run[0], run[-1]))) for run in runs]
    return list_with_last([" to ".join(pair) for pair in ends], most=6)
