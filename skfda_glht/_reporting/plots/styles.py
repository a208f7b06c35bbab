"""The colours, lines and fills that several plots share, as keyword arguments of matplotlib."""

from typing import Any, TypeAlias

Style: TypeAlias = dict[str, Any]

# Okabe and Ito's palette for colour-blind readers. Line styles differ too, for print.
BLUE = "#0072B2"
VERMILION = "#D55E00"
ORANGE = "#E69F00"
SKY_BLUE = "#56B4E9"
GREY = "#777777"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, SKY_BLUE, GREY, "#B8A800")
DASHES = ("-", "--", "-.", ":")

# For any text that holds a user's label, whose dollar signs would otherwise start a formula.
AS_TYPED: Style = {"parse_math": False, "usetex": False}
# The area between the confidence limits of an estimate.
BAND: Style = {"facecolor": BLUE, "alpha": 0.25, "linewidth": 0}
# A null value or a threshold.
REFERENCE_LINE: Style = {"color": "0.45", "linestyle": "--", "linewidth": 1}
# What lies outside the tested region. Hatching cannot be mistaken for a band or a stretch.
NOT_TESTED: Style = {
    "facecolor": (1, 1, 1, 0.5),
    "edgecolor": "0.63",
    "hatch": "///",
    "linewidth": 0,
}
# The dots on the points of a curve.
POINT_MARKERS: Style = {"marker": "o", "markersize": 3}


def line_style(number: int) -> Style:
    """Return the colour and dash of a plot's line, counted from 0. They repeat after 32 lines."""
    n_earlier_rounds, colour = divmod(number, len(COLOURS))
    # Each round of the palette starts one dash later, so that a colour returns with a new dash.
    dash = (number + n_earlier_rounds) % len(DASHES)
    return {"color": COLOURS[colour], "linestyle": DASHES[dash], "linewidth": 1.5}


def diverging_colours(limit: float) -> Style:
    """Return the colour scale of a surface with signs, from -limit to limit and pale at zero."""
    return {"cmap": "PuOr", "vmin": -limit, "vmax": limit}
