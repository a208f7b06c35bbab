"""Power against sample size."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .canvas import LegendEntry, make_canvas
from .styles import Style, line_style

_COLUMNS = ["n_per_group", "power", "standard_error"]
_PANEL_SIZE = (5.5, 3.2)  # inches


def plot_power_curve(
    curve: pd.DataFrame | Mapping[str, pd.DataFrame], *, target: float | None = 0.8, ax: Any = None
) -> Any:
    """Plot simulated power against the number of subjects, with two standard errors.

    Parameters
    ----------
    curve : DataFrame, or dict of DataFrames
        From `simulation.power_curve`. A dict gives one named line each.
    target : float or None, default=0.8
        A power to mark.
    ax : matplotlib Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> curve = glht.simulation.power_curve(glht.datasets.make_curves, 0.3, [6, 12], n_runs=20)
    >>> plot_power_curve(curve).get_ylabel()
    'power'
    """
    tables = curve if isinstance(curve, Mapping) else {"": curve}
    if not all(_is_power_table(table) for table in tables.values()):
        raise TypeError("curve must be a table from simulation.power_curve, or a dict of them.")
    if not tables or any(len(table) == 0 for table in tables.values()):
        raise ValueError("curve holds no power to draw. Pass a table from simulation.power_curve.")
    canvas = make_canvas(ax, n_panels=1, panel_size=_PANEL_SIZE)
    (panel,) = canvas.panels
    if target is not None:
        panel.axhline(target, color="0.45", linestyle=":", linewidth=1)
    legend = []
    for number, (name, table) in enumerate(tables.items()):
        line = _draw_power(panel, table, line_style(number))
        legend.append(LegendEntry(line, str(name)))
    panel.set(xlabel="subjects a group", ylabel="power", ylim=(0, 1.03))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    if isinstance(curve, Mapping):
        canvas.add_legend(legend)
    return panel


def _is_power_table(table: Any) -> bool:
    return set(_COLUMNS) <= set(getattr(table, "columns", ()))


def _draw_power(panel: Axes, table: pd.DataFrame, style: Style) -> Line2D:
    """Draw one table's power with two standard errors on either side, and return its line."""
    by_size = table.sort_values("n_per_group")
    n_per_group, power, standard_error = by_size[_COLUMNS].to_numpy().T
    lower = (power - 2 * standard_error).clip(min=0)
    upper = (power + 2 * standard_error).clip(max=1)
    panel.fill_between(n_per_group, lower, upper, color=style["color"], alpha=0.2, linewidth=0)
    (line,) = panel.plot(n_per_group, power, marker="o", markersize=4, **style)
    return line
