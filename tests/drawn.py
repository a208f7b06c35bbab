"""Read back what a figure shows, to compare it with an estimator's numbers."""

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.text import Text


def _extent(ax, patch):
    return ax.transData.inverted().transform(patch.get_extents())[:, 0].round(6).tolist()


def shaded(ax):
    """Return the start and end of each shaded stretch."""
    return sorted(_extent(ax, patch) for patch in ax.patches if not patch.get_hatch())


def hatched(ax):
    """Return the same for what is marked as not tested."""
    return sorted(_extent(ax, patch) for patch in ax.patches if patch.get_hatch())


def ends(table):
    return sorted(table[["start", "end"]].to_numpy().tolist())


def limits(ax, positions, number=0):
    """Return the lower and upper edge of a filled band at each position; NaN where it has none."""
    band = [area for area in ax.collections if isinstance(area, PolyCollection)][number]
    corners = np.concatenate([path.vertices for path in band.get_paths()])
    heights = [corners[corners[:, 0] == position, 1] for position in positions]
    return np.array([(at.min(), at.max()) if len(at) else (np.nan, np.nan) for at in heights]).T


def image(ax):
    """Return an image's values as (point, channel), or in a surface's shape."""
    return np.ma.filled(ax.collections[0].get_array(), np.nan).T


def _centres(ax):
    corners = ax.collections[0].get_coordinates()
    x, y = np.asarray(corners[0, :, 0]), np.asarray(corners[:, 0, 1])
    return (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2


def borders(ax):
    """Mark the edges between an image's cells, along its first axis, on which an outline runs."""
    edges = np.asarray(ax.collections[0].get_coordinates()[0, :, 0])
    _, y = _centres(ax)
    marked = np.zeros((len(edges), len(y)), dtype=bool)
    for lines in ax.collections:
        if isinstance(lines, LineCollection):
            for (x0, y0), (x1, y1) in lines.get_segments():
                if x0 == x1:
                    marked[np.ix_(edges == x0, (y0 < y) & (y < y1))] = True
    return marked


def borders_of(labels):
    """Return what `borders` must be for cells with these labels."""
    return np.diff(np.pad(labels.astype(int), ((1, 1), (0, 0))), axis=0) != 0


def hatched_cells(ax, hatch="///"):
    x, y = _centres(ax)
    marked = np.zeros((len(x), len(y)), dtype=bool)
    for boxes in ax.collections:
        if isinstance(boxes, PolyCollection) and boxes.get_hatch() == hatch:
            for box in (path.get_extents() for path in boxes.get_paths()):
                marked[np.ix_((box.x0 < x) & (x < box.x1), (box.y0 < y) & (y < box.y1))] = True
    return marked


def words(axes):
    """Return all the text of a figure, on one line."""
    figure = np.ravel(axes)[0].figure
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())
