"""Cautions about grid points that the bootstrap cannot test in the usual way."""

from skfda_glht._phrases import count
from skfda_glht._reporting.text.positions import list_points
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.resampling.statistics.maximum import PointwiseTest


def point_cautions(points: PointwiseTest, grid: Grid) -> list[str]:
    """Name the points that are left out, or that hold a difference which cannot be weighed."""
    cautions = []
    if not points.usable:
        cautions.append(
            f"The error at one grid point has {count(points.error_df, 'degree')} of freedom, too "
            f"few for {count(len(grid.channel_names), 'channel')}, so maximum is left out of "
            "adaptive. It and the pointwise results use a ratio of traces, which needs no inverse."
        )
    if points.left_out is not None and points.left_out.any():
        cautions.append(
            f"Too few subjects have values at {count(int(points.left_out.sum()), 'grid point')} "
            f"({list_points(grid, points.left_out)}), which are left out of every statistic."
        )
    if points.constant.any():
        cautions.append(
            f"Nothing varies at {count(int(points.constant.sum()), 'grid point')} "
            f"({list_points(grid, points.constant)}), left out of maximum and the intervals."
        )
    if points.unexplained.any():
        cautions.append(
            f"The means differ from the hypothesis at {list_points(grid, points.unexplained)}, "
            "where the curves, or a combination of their channels, do not vary within groups. "
            "The pointwise test cannot weigh this difference; check the preprocessing."
        )
    return cautions
